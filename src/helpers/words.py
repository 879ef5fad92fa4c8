"""Lists, plurals and numbers in English, for sentences that must read well whatever the result."""

import math
from collections.abc import Collection, Iterable


def listing(items: Iterable[object]) -> str:
    """Join items as a sentence does.

    >>> listing([3, 4, 5])
    '3, 4 and 5'
    """
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def number(value: float, digits: int = 3, percent: bool = False) -> str:
    """A number to so many significant digits. An integer is shown whole, and a year with no comma."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        text = "∞" if value > 0 else "-∞"
    elif percent and 0.995 <= value < 1 - 1e-9:
        text = "over 99 %"  # not to be taken for certainty
    elif percent:
        share = 100 * value
        return number(round(share) if abs(share) >= 10 else share, min(digits, 2)) + " %"
    elif isinstance(value, int):
        text = str(value) if 1850 <= value <= 2100 else f"{value:,}"
    elif value == 0:
        text = "0"
    elif not 1e-5 <= abs(value) < 1e10:
        text = f"{value:.{digits - 1}e}"
    else:
        rounded = float(f"{value:.{digits}g}")
        text = f"{rounded:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"
        if rounded == value and "." in text:  # an exact value, such as 0.5, needs no padding
            text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def plural(amount: float, one: str, several: str = "") -> str:
    """The form of a word that goes with an amount.

    >>> plural(2, "haul"), plural(1, "is", "are")
    ('hauls', 'is')
    """
    return one if amount == 1 else several or f"{one}s"


def count(amount: int, one: str, several: str = "") -> str:
    """An amount with its noun.

    >>> count(1, "year"), count(1602, "stomach"), count(2, "fish", "fish")
    ('1 year', '1,602 stomachs', '2 fish')
    """
    return f"{amount:,} {plural(amount, one, several)}"


def named_ages(chosen: Iterable[object], ages: Collection[object]) -> str:
    """Some of the ``ages`` in words, such as "ages 5 and 6" or "every age"."""
    found = list(chosen)
    if len(found) == len(ages) > 1:
        return "every age"
    return f"{'ages' if len(found) > 1 else 'age'} {listing(found)}" if found else "no age"


def at_ages(chosen: Iterable[object], ages: Collection[object], some: str, none: str) -> str:
    """The sentence ``some`` with the chosen ages in place of ``{}``, or ``none`` if there are none.

    >>> at_ages([5, 6], [3, 4, 5, 6], "It helps at {}.", "It does not help.")
    'It helps at ages 5 and 6.'
    """
    found = list(chosen)
    return some.format(named_ages(found, ages)) if found else none


def years(chosen: Iterable[int]) -> str:
    """Years, with runs of three or more joined.

    >>> years([1988, 1993, 1994, 1995, 2004])
    '1988, 1993–1995 and 2004'
    """
    runs: list[list[int]] = []
    for year in sorted(chosen):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listing(part for run in runs for part in ([f"{run[0]}–{run[-1]}"] if run[2:] else run))
