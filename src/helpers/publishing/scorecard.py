"""Set what the sources published, in ``data/claims``, beside what the chapters recorded.

``docs/scorecard.md`` explains the columns and the tests.
"""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd
from docutils.nodes import make_id

from helpers import paths
from helpers.data.loading import STAND_IN
from helpers.publishing.markup import Link
from helpers.words import listing, number

SOURCES = {
    "jokar": "Jokar et al.",
    "bifrost": "Bifrost",
    "frank2021": "Frank et al.",
    "durant2022": "Durant et al.",
    "tengvall2024": "Tengvall et al.",
}
VERDICTS = (
    "agrees",
    "compatible",
    "undetermined",
    "not confirmed",
    "differs",
    "shown",
    "not checked",
)
FLAGS = ("holds", "finds", "lacks")  # tests whose value is 1 or 0
NEAR = 0.25
WIDE = 4  # an interval says little unless it pins a number to a factor of two either way
POWER = 0.8

Claim = Mapping[str, str]
Values = Mapping[str, float | None]
Results = Mapping[str, Mapping[str, Any]]


def claims(source: str) -> pd.DataFrame:
    """A source's published results, as text, so that a number keeps its printed digits."""
    return pd.read_csv(paths.DATA / "claims" / f"{source}.csv", dtype=str, keep_default_na=False)


def verdict(claim: Claim, values: Values) -> str:
    """Simulated data can neither confirm nor refute, and a substitute must be able to tell."""
    test, value = claim["test"], values.get(claim["key"])
    if test == "shown":
        return "shown"
    if test == "none" or claim["data"] in ("simulated", "stand-in"):
        return "not checked"
    weak = bool(claim["power_key"]) and (values.get(claim["power_key"]) or 0) < POWER
    # A test that finds an effect has shown its power.
    found = (test, value) in (("finds", 1), ("lacks", 0))
    if claim["data"] == "unlike" or (weak and not found):
        return "undetermined"
    if claim["low_key"]:
        return _by_interval(claim, *_interval(claim, values))
    if value is None:
        return "not checked"
    if test in FLAGS:
        return "agrees" if value == 1 else _failure(claim)
    if test == "near" and claim["data"] != "same":
        return "undetermined"  # an estimate without its error
    least, most = _region(claim)
    return "agrees" if least <= value <= most else _failure(claim)


def _by_interval(claim: Claim, low: float, high: float) -> str:
    least, most = _region(claim)
    if high < least or low > most:
        return _failure(claim)
    if claim["test"] != "interval":
        return "agrees" if least <= low and high <= most else "undetermined"
    if claim["data"] == "same":
        return "agrees" if math.isfinite(high - low) else "undetermined"
    return "compatible" if low * high > 0 and 1 / WIDE < high / low < WIDE else "undetermined"


def _failure(claim: Claim) -> str:
    return "differs" if claim["data"] == "same" else "not confirmed"


def _region(claim: Claim) -> tuple[float, float]:
    """The values for which the claim is true."""
    match claim["region"].split():
        case ["above", end]:
            return math.nextafter(float(end), math.inf), math.inf
        case ["below", end]:
            return -math.inf, math.nextafter(float(end), -math.inf)
        case [low, "to", high]:
            return float(low), float(high)
    published = float(claim["published"])
    last_digit = 10.0 ** int(Decimal(claim["published"]).as_tuple().exponent)
    allowed = {
        "interval": 0,
        "equal": last_digit / 2,
        "close": 1e-4 * abs(published),
        "near": NEAR * abs(published),
    }[claim["test"]]
    return published - allowed, published + allowed


def _interval(claim: Claim, values: Values) -> tuple[float, float]:
    """What all the claim's intervals span. An open end is stored as null."""
    lows, highs = (
        [open_end if (end := values.get(key)) is None else end for key in claim[column].split()]
        for column, open_end in (("low_key", -math.inf), ("high_key", math.inf))
    )
    return min(lows), max(highs)


def score(source: str, results: Results) -> pd.DataFrame:
    """A row for each claim, with this book's value, the verdict and a link to the place."""
    rows = []
    for row, claim in enumerate(claims(source).to_dict("records"), 1):
        stored = results.get(claim["chapter"], {"values": {}, "warnings": []})
        values = stored["values"]
        if STAND_IN in stored["warnings"]:
            claim["data"], values = "stand-in", {}
        published: float | None = float(claim["published"]) if claim["published"] else None
        value = values.get(claim["key"])
        if published is None and claim["test"] in FLAGS:
            published, value = True, None if value is None else bool(value)
        if claim["key"]:  # such a row has both as result keys, even where they are unknown
            published, value = (math.nan if each is None else each for each in (published, value))
        ends = _interval(claim, values) if claim["low_key"] else ()
        known, digits = any(map(math.isfinite, ends)), 4 if claim["data"] == "same" else 2
        page = f"{claim['chapter']}.html#{make_id(claim['section'])}"
        needs = claim["needs"].split()
        text = f"{claim['item']}: {claim['claim']}"
        rows.append(
            {
                "row": row,
                "claim": Link(text, page) if claim["chapter"] else text,
                "verdict": verdict(claim, values),
                "published": published,
                "value": value,
                "interval": " to ".join(number(end, digits) for end in ends) if known else "",
                "low": ends[0] if ends else None,
                "high": ends[1] if ends else None,
                "data": claim["data"] + (f"; needs {listing(needs)}" if needs else ""),
                "needs": claim["needs"],
                "chapter": claim["chapter"],
            }
        )
    return pd.DataFrame(rows, dtype=object)


def card(results: Results) -> pd.DataFrame:
    """The scored rows of all sources, each with its note and the row that it is counted with."""
    extra = ["test", "region", "same_as", "main", "note"]
    parts = [
        score(source, results).join(claims(source)[extra]).assign(source=source)
        for source in SOURCES
    ]
    return pd.concat(parts, ignore_index=True)


def counts(rows: pd.DataFrame) -> pd.DataFrame:
    """The verdicts (rows) of each source (columns). A row that restates another is not counted."""
    once = rows[rows["same_as"] == ""]
    table = pd.crosstab(once["verdict"], once["source"])
    return table.reindex(index=VERDICTS, columns=SOURCES, fill_value=0).rename(columns=SOURCES)


def verdicts(results: Results) -> dict[str, str]:
    """The verdict of every row whose chapter is in ``results``, by names such as ``jokar.7``."""
    return {
        f"{row.source}.{row.row}": row.verdict
        for row in card(results).itertuples()
        if row.chapter in results
    }


def commands(scored: pd.DataFrame) -> list[str]:
    """How to check the rows that lack their data, once a reader has them."""
    lacking = scored[(scored["needs"] != "") & (scored["chapter"] != "")]
    return [
        f"barents run {chapter} "
        + "".join(
            f"-p {table} {table}.csv " for table in dict.fromkeys(" ".join(rows["needs"]).split())
        )
        + f"--out {chapter}"
        for chapter, rows in lacking.groupby("chapter", sort=False)
    ]
