"""The Lowestoft VPA format of stock assessments.

Five lines come before the values: a title; two codes or a comment; the first and last year; the
first and last age; and the form, which is 1 for a row a year, 2 for one row that serves all years,
3 for a single value, and 5 for one value a year. These are the forms that FLCore's ``readVPAFile``
reads. Like SAM's ``read.ices``, this ignores the second line and any columns past the last age.
"""

import re

import numpy as np

from helpers.data.reader import keys, limits
from helpers.data.reader.cells import RawTable, from_rows
from helpers.data.reader.messages import MOST
from helpers.errors import InputError

GAP, END = r"[ \t,;]", r"(?:[ \t,;]*[^\d\s,;.][^\n]*|[ \t,;]*)\n(?:[ \t,;]*\n)*"
PAIR = rf"{GAP}*(\d{{1,4}}){GAP}+(\d{{1,4}}){END}"
HEAD = re.compile(rf"([^\n]*)\n[^\n]*\n(?:[ \t,;]*\n)*{PAIR}{PAIR}{GAP}*(\d)(?:[ \t][^\n]*)?{END}")
TUNING = re.compile(rf"[^\n]*\n{GAP}*1\d\d{GAP}*\n[^\n]*\n{GAP}*\d{{4}}{GAP}+\d{{4}}{END}")

Line = tuple[int, list[str]]  # its number and its values


def read(data: bytes, where: str) -> RawTable | None:
    """The file as a wide table, or None if it is in another format."""
    top = re.sub(r"\r\n?", "\n", data[:2000].decode(errors="replace"))
    if TUNING.match(top):
        raise InputError(
            f"{where}: this is a Lowestoft tuning file, with an effort column and perhaps several "
            "fleets. Copy the fleet that you want into a table with a header."
        )
    head = HEAD.match(top)
    if not head or int(head[2]) < keys.PIVOT:
        return None
    first_year, last_year, first_age, last_age, form = map(int, head.groups()[1:])
    century = 100 if max(first_year, last_year) < 100 else 10_000
    last_year += 100 * (century == 100 and last_year < first_year)
    years, ages = range(first_year, last_year + 1), range(first_age, last_age + 1)
    shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
    if not years or not ages or form not in shapes:
        raise InputError(
            f"{where}: this looks like a Lowestoft file, but its lines 3 to 5 should hold the "
            "first and last year, the first and last age, and the form (1, 2, 3 or 5)."
        )
    limits.check(where, rows=len(years) * len(ages))
    # A file whose header fits the limits cannot be this long.
    limits.check(where, rows=data.count(b"\n") + data.count(b"\r"), size=len(data) * 10)
    height, width = shapes[form]
    skipped = head[0].count("\n")
    lines = [
        (number, values)
        for number, line in enumerate(data.splitlines()[skipped:], skipped + 1)
        if (values := _split(line.decode().partition("#")[0], width))
    ]
    warnings, lines = [], _unwrapped(lines, height, width)
    if len({len(values) for _, values in lines}) == 1 and (found := len(lines[0][1])) > width:
        dated = [values[0] for _, values in lines] == [str(year) for year in years]
        lines = [(number, values[dated : dated + width]) for number, values in lines]
        if found > width + dated:
            warnings.append(
                f"{where}: the rows have {found - dated} values, and the Lowestoft header (ages "
                f"{first_age} to {last_age}, form {form}) calls for {width}. The rest were left out."
            )
    faults = [
        f"{where}, row {number}: found {len(values)} values, expected {width}."
        for number, values in lines[:height]
        if len(values) != width
    ][:MOST]
    if len(lines) != height:
        faults.append(
            f"{where}: found {len(lines)} rows of values, but the Lowestoft header (years "
            f"{first_year} to {last_year}, form {form}) calls for {height}."
        )
    if faults:
        raise InputError("\n".join(faults))
    lines *= len(years) // height
    if form == 5:  # such a file has no ages
        names, repeat = ["year", ""], 1
    else:
        names, repeat = ["year", *map(str, ages)], len(ages) // width
    body = (
        [str(year % century), *values * repeat]
        for year, (_, values) in zip(years, lines, strict=True)
    )
    raw = from_rows(where, names, body, 0)
    raw.rows, raw.title = np.array([number for number, _ in lines]), " ".join(head[1].split())
    raw.warnings += warnings
    raw.separator = ";" if b";" in data[len(head[1].encode()) :] else ","
    return raw


def _unwrapped(lines: list[Line], height: int, width: int) -> list[Line]:
    """Join the lines of rows that all run over in the same way."""
    each = len(lines) // height
    lengths = [len(values) for _, values in lines]
    if each < 2 or sum(lengths[:each]) != width or lengths != lengths[:each] * height:
        return lines
    return [
        (lines[i][0], [value for _, values in lines[i : i + each] for value in values])
        for i in range(0, len(lines), each)
    ]


def _split(line: str, width: int) -> list[str]:
    """Commas part the values unless spaces or semicolons already give the right number."""
    values = line.strip(" \t,;").replace(";", " ").split()
    listed = any(value.endswith(",") for value in values) or ("." in line and width > 1)
    if len(values) != width or listed:
        parted = line.replace(",", " ").replace(";", " ").split()
        surplus = len(parted) > width > len(values) and listed
        return parted if len(parted) == width or surplus else values
    return values
