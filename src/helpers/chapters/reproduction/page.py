"""What ``reproduction`` records and says."""

from collections.abc import Mapping

import pandas as pd

from helpers.chapters.reproduction import figures
from helpers.publishing import scorecard
from helpers.publishing.chapter import Chapter


def overview(chapter: Chapter, counts: pd.DataFrame) -> None:
    for name, total in counts.sum(axis=1).items():
        chapter.record(f"verdicts.{name.replace(' ', '_')}", total)
    chapter.record("claims", counts.sum().sum())
    alt = "For each source, a bar divided by verdict."
    chapter.figure(figures.verdicts(counts), "verdicts", tally(chapter), alt, uses=[])


def tally(chapter: Chapter) -> str:
    total = {name: chapter[f"verdicts.{name.replace(' ', '_')}"] for name in scorecard.VERDICTS}
    return (
        f"Of {chapter['claims']} published tables, figures and results,"
        f" {total['agrees']} agree and {total['compatible']} more lie inside our intervals. Substitute"
        f" data leave {total['undetermined']} undetermined and do not confirm {total['not confirmed']},"
        f" and {total['differs']} differ on the sources' own terms. Another {total['shown']} have a"
        f" counterpart with no number to compare, and {total['not checked']} cannot be checked with the"
        " data at hand."
    )


def source(chapter: Chapter, scores: Mapping[str, pd.DataFrame], key: str) -> None:
    """A source's rows, and the commands for those that lack their data."""
    scored = scores[key]
    chapter.table(
        scored,
        key,
        "Each claim links to its place in the book. The last column names the source's tables that"
        " a row needs.",
        hide=["row", "low", "high", "needs", "chapter"]
        + ["interval"] * (not any(scored["interval"])),
        headers={"value": "this book"},
        digits={"published": 4, "value": 4},
        uses=[],
    )
    chapter.say("With those tables at hand, run this, and compare with the published values:")
    print("\n".join(scorecard.commands(scored)))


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
        f"{second}. The estimate of C_max absorbs most of this."
    )


def conditions(chapter: Chapter, crosses: bool, **values: float) -> None:
    shown = {name: chapter.record(f"errata.{name}", value) for name, value in values.items()}
    chapter.say(
        f"Here p is {shown['p']} and p² − 4(q + r) is {shown['discriminant']}, which breaks the "
        f"condition. The rightmost root still {'crosses' if crosses else 'does not cross'} the axis "
        f"at τ*. There cos ωτ is {shown['cosine']}, and equation 18 gives {shown['equation_18']}."
    )


def windows(chapter: Chapter, same: bool, table: list[float], text: tuple[int, int]) -> None:
    start = chapter.record("errata.window.from", table[0], 2)
    end = chapter.record("errata.window.to", table[1], 2)
    chapter.say(
        f"The two capelin paths are {'the same' if same else 'different'}. For age 2 the table implies "
        f"a window from {start} to {end} weeks, and the text gives {text[0]} to {text[1]}."
    )


def cells(chapter: Chapter, separately: float, together: float) -> None:
    small = chapter.record("errata.cells.separately", separately, 1, percent=True)
    large = chapter.record("errata.cells.together", together, 1, percent=True)
    chapter.say(
        "In a simulated fjord of a thousand cells, each with an error of about 30 %, the total is "
        f"uncertain by {small} if the cells are drawn one by one, and by {large} if half of their "
        "variance is shared."
    )
