"""Set what the sources published, in ``data/claims``, beside what the chapters recorded."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd
from docutils.nodes import make_id

from helpers import paths, words
from helpers.data.loading import STAND_IN
from helpers.publishing.markup import Link
from helpers.words import listing

VERDICTS = (
    "agrees",
    "compatible",
    "undetermined",
    "not confirmed",
    "differs",
    "shown",
    "not checked",
)
NEAR = 0.25
WIDE = 10  # an interval that spans this factor, or both signs, would hold almost anything


def claims(source: str) -> pd.DataFrame:
    """A source's published results, as text, so that a number keeps its printed digits."""
    return pd.read_csv(paths.DATA / "claims" / f"{source}.csv", dtype=str, keep_default_na=False)


def passes(claim: Mapping[str, str], values: Mapping[str, float | None]) -> bool:
    """Whether the recorded values pass a claim's test."""

    def number(column: str, undefined: float = math.nan) -> float:
        value = values[claim[column]]
        return undefined if value is None else value

    if claim["test"] == "holds":
        return number("key") == 1
    published = float(claim["published"])
    if claim["test"] == "interval":  # an open end is stored as null
        return number("low_key", -math.inf) <= published <= number("high_key", math.inf)
    last_digit = 10.0 ** int(Decimal(claim["published"]).as_tuple().exponent)
    allowed = {
        "equal": last_digit / 2,
        "close": 1e-4 * abs(published),
        "near": NEAR * abs(published),
    }
    return abs(number("key") - published) <= allowed[claim["test"]]


def verdict(claim: Mapping[str, str], values: Mapping[str, float | None]) -> str:
    """Simulated data can neither confirm nor refute, and a substitute cannot refute."""
    if claim["test"] == "shown":
        return "shown"
    if claim["test"] == "none" or claim["data"] in ("simulated", "stand-in"):
        return "not checked"
    if not passes(claim, values):
        return "differs" if claim["data"] == "same" else "not confirmed"
    if claim["test"] != "interval" or claim["data"] == "same":
        return "agrees"
    low, high = values[claim["low_key"]], values[claim["high_key"]]
    if low is None or high is None or low * high <= 0 or not 1 / WIDE < high / low < WIDE:
        return "undetermined"
    return "compatible"


def score(source: str, results: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each claim, with this book's value, the verdict and a link to the place."""
    rows = []
    for row, claim in enumerate(claims(source).to_dict("records"), 1):
        values = results[claim["chapter"]]["values"] if claim["chapter"] else {}
        if claim["chapter"] and STAND_IN in results[claim["chapter"]]["warnings"]:
            claim["data"], values = "stand-in", {}
        published, value = float(claim["published"] or "nan"), values.get(claim["key"])
        if claim["test"] == "holds":
            published, value = True, None if value is None else bool(value)
        low, high = (values.get(claim[key]) for key in ("low_key", "high_key"))
        ends = [words.number(math.inf if end is None else end) for end in (low, high)]
        page = f"{claim['chapter']}.html#{make_id(claim['section'])}"
        needs = claim["needs"].split()
        text = f"{claim['item']}: {claim['claim']}"
        rows.append(
            {
                "row": row,
                "claim": Link(text, page) if claim["chapter"] else text,
                "verdict": verdict(claim, values),
                "published": None if math.isnan(published) else published,
                "value": value,
                "interval": "" if low is None else " to ".join(ends),
                "low": low,
                "high": high,
                "data": claim["data"] + (f"; needs {listing(needs)}" if needs else ""),
                "needs": claim["needs"],
                "chapter": claim["chapter"],
            }
        )
    return pd.DataFrame(rows, dtype=object)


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
