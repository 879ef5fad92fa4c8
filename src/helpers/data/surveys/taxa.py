"""Species by name and by code, and the groups that prey fall into (``data/taxa.csv``)."""

import csv
import difflib
import functools
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from helpers import paths
from helpers.data.schema import Column, Schema
from helpers.errors import InputError

TSN, APHIA = "TSN", "AphiaID"
UNNAMED = "Indeterminatus"  # food that was weighed, and has no code
OTHER, UNIDENTIFIED_FISH = "other", "unidentified fish"
FISH = ("capelin", "herring", "codfishes", "other fish")

PREY_GROUPS = Schema(
    (
        Column("prey", "A prey's name or code, or one of the book's groups", "label"),
        Column("group", "The group that it goes to", "label"),
    ),
    key=("prey",),
)


@dataclass(frozen=True)
class Taxon:
    """A row of the table. The first common name is the one that the book shows."""

    scientific: str
    names: tuple[str, ...]
    codes: tuple[str, ...]
    group: str


@functools.cache
def table() -> dict[str, Taxon]:
    """The book's taxa by scientific name."""

    def several(cell: str, prefix: str = "") -> list[str]:
        return [prefix + part for part in cell.split("|") if part]

    with (paths.DATA / "taxa.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["scientific"]: Taxon(
                row["scientific"],
                (*several(row["english"]), row["scientific"], *several(row["norwegian"])),
                (*several(row["tsn"], f"{TSN} "), *several(row["aphia"], f"{APHIA} ")),
                row["group"],
            )
            for row in csv.DictReader(file)
        }


@functools.cache
def _index() -> dict[str, str]:
    taxa = table().values()
    return {_plain(name): t.scientific for t in taxa for name in (*t.names, *t.codes)}


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@functools.lru_cache(maxsize=10_000)
def named(system: str, code: str) -> str:
    """The scientific name of a code, or else the code itself. A stock's suffix is dropped.

    >>> named(TSN, "161722.G03"), named(APHIA, "1")
    ('Clupea harengus', 'AphiaID 1')
    """
    label = f"{system} {code.partition('.')[0]}"
    return _index().get(_plain(label), label)


def meaning(name: str) -> str:
    """The same text for every name and spelling of one taxon.

    >>> meaning("LODDE"), meaning("mallotus_villosus"), meaning("Worms")
    ('Mallotus villosus', 'Mallotus villosus', 'worms')
    """
    plain = _plain(re.sub(r"[_.]", " ", name))
    return _index().get(plain, plain)


def common(taxon: str) -> str:
    """What the book calls a taxon."""
    return table()[taxon].names[0] if taxon in table() else taxon


def grouping(present: Collection[str], own: pd.DataFrame | None = None) -> dict[str, str]:
    """The group of each taxon ``present``: the book's, where ``own`` does not move it."""
    book = {taxon: table()[taxon].group if taxon in table() else OTHER for taxon in present}
    if own is None:
        return book
    plain = {taxon.group for taxon in table().values()}
    # A row for one taxon beats the row for its whole group.
    rows = sorted(
        zip(own["prey"], own["group"], strict=True), key=lambda r: _plain(r[0]) not in plain
    )
    groups = dict(book)
    for name, group in rows:
        groups |= dict.fromkeys(choose(name, book, "prey_groups")[1] & book.keys(), group)
    return groups


def choose(name: str, groups: dict[str, str], what: str) -> tuple[str, set[str]]:
    """The label and the taxa that a name, a code or a group stands for among those in ``groups``."""
    wanted = _plain(str(name))
    for group in dict.fromkeys([*groups.values(), *(taxon.group for taxon in table().values())]):
        members = {taxon for taxon, its in groups.items() if its == group}
        if _plain(group) == wanted and (members or wanted not in _index()):
            return group, members
    if code := re.fullmatch(r"(tsn|aphia|aphiaid)?[ :]*(\d+)", wanted):
        systems = [s for s in (TSN, APHIA) if s.casefold().startswith(code[1] or "")]
        meanings = list(dict.fromkeys(named(system, code[2]) for system in systems))
        found = [taxon for taxon in meanings if taxon in groups]
        found = found or [taxon for taxon in meanings if taxon in table()] or meanings[:1]
        if len(found) > 1:
            raise InputError(
                f"{what}: {code[2]} may be {found[0]} or {found[1]}. "
                f'Write "{TSN} {code[2]}" or "{APHIA} {code[2]}".'
            )
        return common(found[0]), {found[0]}
    if wanted in _index():
        return common(_index()[wanted]), {_index()[wanted]}
    near = difflib.get_close_matches(wanted, _index(), 1, 0.75)
    raise InputError(
        f'{what}: "{name}" is not a name that the book knows. '
        + (f'Is it "{near[0]}"? ' if near else "")
        + "Give an English, Norwegian or scientific name, a TSN code or an AphiaID."
    )
