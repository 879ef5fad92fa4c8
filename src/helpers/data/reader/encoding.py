"""From bytes to text. Unicode marks itself; a Windows code page is told by the words it gives."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from helpers.data.reader.messages import listed, quote
from helpers.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WESTERN, CYRILLIC = "cp1252", "cp1251"
NAMES = {WESTERN: "Windows-1252 (Western)", CYRILLIC: "Windows-1251 (Cyrillic)"}
# What a name may hold. DOS, Mac and KOI8 text read as Windows gives other signs, or "бАРЕНЦЕВО".
SIGNS = "\x00-\x7f\xa0–—’“”„«»…°±µ·§©€£²³×№‰"
ODD = {
    WESTERN: re.compile(
        f"[^{SIGNS}À-ÖØ-öø-ÿŠšŽžœ]|[a-z][À-Þ]|\\w[“”„…°±·§©€£×‰«»]\\w(?<!\\d)(?<![CNSEW])"
    ),
    CYRILLIC: re.compile(f"[^{SIGNS}А-яЁёІіЇїЄєЎў]|\\b[а-я][А-Я]{{2}}"),
}
REMEDY = 'Save the file as "CSV UTF-8", or as an Excel workbook.'


@dataclass(frozen=True)
class CodePage:
    """The code page that a file was read in, and whether its words settled that."""

    codec: str
    settled: bool

    def vouch(self, where: str, labels: Iterable[str]) -> list[str]:
        """Say what was assumed for the labels that are kept, or refuse doubtful ones."""
        foreign = [label for label in labels if not label.isascii()]
        if odd := [label for label in foreign if ODD[self.codec].search(label)]:
            raise InputError(
                f"{where}: the file is not UTF-8, and as {NAMES[self.codec]} it gives "
                f"{quote(odd[0])}, so its encoding must be another. {REMEDY}"
            )
        for label in [] if self.settled else foreign:
            other = label.encode(self.codec).decode(CYRILLIC, "replace")
            if other != label:
                raise InputError(
                    f"{where}: the file is not UTF-8, and nothing in it settles the encoding: a "
                    f"label is {quote(label)} in {NAMES[WESTERN]} and {quote(other)} in "
                    f"{NAMES[CYRILLIC]}. {REMEDY}"
                )
        if not foreign:
            return []
        examples = listed([quote(label) for label in foreign], 3)
        return [
            f"{where}: the file is not UTF-8 and was read as {NAMES[self.codec]}, which gives "
            f"{examples}. If that is misspelt, save it as UTF-8."
        ]


def to_utf8(data: bytes, where: str) -> tuple[bytes, CodePage | None]:
    """The text as UTF-8 with no byte-order mark, and its code page if one had to be chosen."""
    wide = next((codec for mark, codec in MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if not wide and max(even, odd) > 10 * min(even, odd) + min(len(data), 4000) / 20:
        wide = "utf-16-be" if even > odd else "utf-16-le"
    if wide:
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            raise InputError(f"{where}: the {wide.upper()} text is damaged. {REMEDY}") from None
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError(
            f"{where}: this is not a table in a known format. "
            "Give CSV, TSV, Excel, Parquet, R data or a Lowestoft file."
        )
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii() or _is_utf8(data):
        return data, None
    page = _code_page(data, where)
    return data.decode(page.codec, "replace").encode(), page


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes, where: str) -> CodePage:
    """Both code pages keep their letters from 0xC0 up. Western words mix them with ASCII letters,
    and Cyrillic words have nothing else."""
    found = re.finditer(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*", data)
    western = cyrillic = 0
    for word in {match[0] for match in islice(found, 200_000)}:
        # A word such as "Её" is UTF-8 by chance; with ASCII letters, or a long one, it is not.
        if _is_utf8(word) and (len(word) > 5 or re.search(rb"[A-Za-z]", word)):
            raise InputError(
                f"{where}: the file mixes UTF-8, as in {quote(word.decode())}, with another "
                f"encoding. Retype the names that look wrong. {REMEDY}"
            )
        high, plain = len(re.findall(rb"[\xc0-\xff]", word)), re.sub(rb"[^A-Za-z]", b"", word)
        if high >= 3 + len(plain) or (high == 2 and not plain and not _nordic(word)):
            cyrillic += 1
        elif high and plain and not re.fullmatch(rb"[IVX]+[\xc0-\xc3\xe0-\xe3]", word):  # "IIб"
            western += 1
    if cyrillic > 3 * western:
        return CodePage(CYRILLIC, settled=True)
    return CodePage(WESTERN, settled=western > 3 * cyrillic)


def _nordic(word: bytes) -> bool:
    return set(word.decode(WESTERN, "replace").lower()) <= set("æøåäö")
