"""What ``reproduction`` records and says."""

from collections.abc import Sequence

import pandas as pd
from IPython.display import display

from helpers.chapters.reproduction import figures, rows
from helpers.publishing import markup
from helpers.publishing.chapter import Chapter
from helpers.words import number


def _show(html: str, shown: pd.DataFrame) -> None:
    plain = "\n".join(f"{row.source} {row.row}: {row.verdict}" for row in shown.itertuples())
    display({"text/html": markup.block(html, "claims"), "text/plain": plain}, raw=True)


def main_claims(card: pd.DataFrame, source: str) -> None:
    chosen = card[(card["source"] == source) & (card["main"] != "")]
    _show(rows.style() * (source == card["source"].iloc[0]) + rows.items(chosen, True), chosen)


def overview(chapter: Chapter, counts: pd.DataFrame) -> None:
    for name, total in counts.sum(axis=1).items():
        chapter.record(f"verdicts.{name.replace(' ', '_')}", total)
    claims = chapter.record("claims", counts.sum().sum())
    chapter.figure(
        figures.verdicts(counts),
        "verdicts",
        f"The {claims} separate results. A small slip counts as much as a main finding, and the "
        "colours tell mostly what data we had. They are no marks for the papers.",
        "For each source, a bar divided by verdict.",
        uses=[],
    )


def all_rows(chapter: Chapter, card: pd.DataFrame) -> None:
    for source, scored in card.groupby("source", sort=False):
        chapter.table(scored.drop(columns="source"), source, show=False)
    _show(rows.folded(card), card)


def meal(chapter: Chapter, share: float) -> None:
    shown = chapter.record("errata.meal", share, percent=True)
    chapter.say(f"The printed form gives {shown} of the script's consumption.")


def bound(chapter: Chapter, standard_error: float, low: float) -> None:
    error = chapter.record("errata.bound.standard_error", standard_error, 1)
    end = chapter.record("errata.bound.low", low, 2)
    chapter.say(
        f"On these simulated observations the standard error is {error}, while the profile interval "
        f"reaches down to {end}."
    )


def one_temperature(chapter: Chapter, same: bool) -> None:
    chapter.record("errata.one_temperature", same)
    outcome = "the same" if same else "different"
    chapter.say(f"With the scale adjusted, the curves at 2 °C and 4 °C are {outcome}.")


def months(chapter: Chapter, documented: float, in_package: float) -> None:
    first = chapter.record("errata.cod.documented", 100 * documented, 4)
    second = chapter.record("errata.cod.package", 100 * in_package, 4)
    chapter.say(
        f"Of 100 cod on 1 January, the documentation has {first} in mid-January, and the package "
        f"{second}. The fitted ceiling of consumption absorbs most of this."
    )


def conditions(chapter: Chapter, coefficients: Sequence[float], crosses: bool) -> None:
    k1, k2, k3 = coefficients
    first = chapter.record("errata.p", k1)
    discriminant = chapter.record("errata.discriminant", k1**2 - 4 * (k2 + k3))
    chapter.say(
        f"Here k₁ is {first} and k₁² − 4(k₂ + k₃) is {discriminant}, so the condition fails. The "
        f"rightmost root {'still crosses' if crosses else 'does not cross'} the axis at τ*."
    )


def crossing(chapter: Chapter, cosine: float, formula: float) -> None:
    left = chapter.record("errata.cosine", cosine)
    chapter.record("errata.equation_18", -formula)  # as a copy without its minus signs reads
    chapter.say(f"In the same example cos ωτ* is {left}, and the formula gives {number(formula)}.")


def windows(chapter: Chapter, table: Sequence[float], text: Sequence[int]) -> None:
    start = chapter.record("errata.window.from", table[0], 2)
    end = chapter.record("errata.window.to", table[1], 2)
    chapter.say(
        f"For age 2 the table implies a window from {start} to {end} weeks, and the text gives "
        f"{text[0]} to {text[1]}."
    )


def cells(chapter: Chapter, separately: float, together: float) -> None:
    small = chapter.record("errata.cells.separately", separately, 1, percent=True)
    large = chapter.record("errata.cells.together", together, 1, percent=True)
    chapter.say(
        "In a simulated fjord of a thousand cells, each with an error of about 30 %, the total is "
        f"uncertain by {small} if the cells are drawn one by one, and by {large} if half of their "
        "variance is shared."
    )


def answer(chapter: Chapter, card: pd.DataFrame) -> None:
    once = card[card["same_as"] == ""]
    agreeing = (once["verdict"] == "agrees") & once["data"].str.startswith("same")
    agree = chapter.record("same.agrees", agreeing.sum())
    tested = chapter.record("same.tested", agreeing.sum() + chapter.value("verdicts.differs"))
    support = once["verdict"].isin(["agrees", "compatible"]) & ~agreeing
    supported = chapter.record("substitute.supports", support.sum())
    against, unclear, unchecked = (
        int(chapter.value(f"verdicts.{name}"))
        for name in ("not_confirmed", "undetermined", "not_checked")
    )
    lead = "Most" if unclear + unchecked > support.sum() + against else "Some"
    chapter.conclude(
        f"{lead} of what the sources say about the sea cannot be settled without their own data. "
        f"Other real data support {supported} of their results, speak against {against or 'none'} and "
        f"leave {unclear} undetermined, which does not mean wrong. Another {unchecked} could not be "
        f"checked at all. Where we had a source's own data or equations, {agree} of {tested} results "
        "came out again."
    )
