"""Say which ages a result is for. A table without ages has the one age 0, which goes unnamed."""

from collections.abc import Collection, Iterable

from helpers.words import named_ages


def at(chosen: Iterable[int], ages: Collection[int]) -> str:
    """The end of a clause, such as " at ages 5 and 6", or nothing for a single series."""
    return f" at {named_ages(chosen, ages)}" if any(ages) else ""


def label(age: int, ages: Collection[int], fit: str) -> str:
    """The name of a fit, such as "Age 5, type II"."""
    return f"Age {age}, {fit}" if any(ages) else fit[0].upper() + fit[1:]
