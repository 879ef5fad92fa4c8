"""From a path to one survey, whatever the format and however it is packed."""

import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from helpers import paths, words
from helpers.data.reader import limits
from helpers.data.surveys import biotic, files, ices, sizes
from helpers.data.surveys.survey import TABLES, Survey
from helpers.errors import InputError


def read_survey(source: str | Path, *more: str | Path) -> Survey:
    """Read NMD Biotic XML or an ICES stomach export: a file, or a folder or zip that holds them.

    A haul that two files share is used once. Raises ``InputError`` if they disagree about it.
    """
    used: dict[Path, None] = {}
    survey = _combined(
        [part for each in (source, *more) for part in _parts(paths.expanded(each), used)]
    )
    digests = []
    for file in used:
        with file.open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    joint = hashlib.sha256("".join(digests).encode()).hexdigest()
    return replace(survey, sha256=digests[0] if len(digests) == 1 else joint)


def _parts(source: Path, used: dict[Path, None]) -> Iterator[tuple[str, Survey]]:
    exports: dict[PurePosixPath, dict[str, Path]] = {}
    other, found = "", False
    with tempfile.TemporaryDirectory() as scratch:
        for member in files.members(source):
            where = str(member.place)
            with member.open() as stream:
                if name := member.ices_file:
                    export = exports.setdefault(member.place.parent, {})
                    if name in export:
                        raise InputError(f"{where}: there are two files of this name. Keep one.")
                    export[name] = Path(tempfile.mkdtemp(dir=scratch), f"{name}.csv")
                    with export[name].open("wb") as copy:
                        while chunk := stream.read(2**20):
                            limits.check(where, size=stream.tell())
                            copy.write(chunk)
                elif biotic.NAMESPACE.fullmatch(root := biotic.root_of(stream, where)):
                    stream.seek(0)
                    yield (
                        where,
                        sizes.screened(_distinct(biotic.read(stream, where), where), "m", "kg"),
                    )
                else:
                    other = (
                        f" {where} is XML of another kind, with the root <{root.split('}')[-1]}>."
                    )
                    continue
            used[member.on_disk], found = None, True
        for folder, export in exports.items():
            where = str(folder) if folder.name else source.name
            yield where, sizes.screened(_distinct(ices.read(export, where), where), "cm", "g")
    if not found:
        raise InputError(f"{source}: found neither Biotic XML nor an ICES stomach export.{other}")


def _distinct(survey: Survey, where: str) -> Survey:
    for name, ids in {"haul": survey.hauls["haul"], "fish": survey.fish["fish"]}.items():
        if len(twice := ids[ids.duplicated()]):
            raise InputError(f"{where}: {name} {twice.iloc[0]} comes more than once. Keep one.")
    return survey


def _fingerprints(survey: Survey) -> pd.Series:
    """A number for each haul that changes with anything that was read about it."""
    items = survey.items.merge(survey.fish[["fish", "haul"]])
    hashes = [
        pd.util.hash_pandas_object(table, index=False).set_axis(table["haul"])
        for table in (survey.hauls, survey.catches, survey.fish, items)
    ]
    return pd.concat(hashes).groupby(level=0).sum()


def _combined(parts: list[tuple[str, Survey]]) -> Survey:
    if len(parts) == 1:
        return parts[0][1]
    seen: dict[str, tuple[str, int]] = {}
    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
    warnings: list[str] = []
    for where, part in parts:
        repeated = []
        for haul, fingerprint in _fingerprints(part).items():
            if haul not in seen:
                seen[haul] = where, fingerprint
            elif seen[haul][1] == fingerprint:
                repeated.append(haul)
            else:
                raise InputError(
                    f"{seen[haul][0]} and {where} both hold haul {haul}, and differ. "
                    "They may be two versions of one survey; keep one."
                )
        if repeated:
            warnings.append(
                f"{where} repeats {words.count(len(repeated), 'haul')} of another file. "
                "Each is used once."
            )
        for name in ("hauls", "catches", "fish"):
            table = getattr(part, name)
            tables[name].append(table[~table["haul"].isin(repeated)])
        tables["items"].append(part.items[part.items["fish"].isin(tables["fish"][-1]["fish"])])
        warnings += part.warnings
    joined = {name: pd.concat(pieces, ignore_index=True) for name, pieces in tables.items()}
    return Survey(**joined, warnings=tuple(dict.fromkeys(warnings)))
