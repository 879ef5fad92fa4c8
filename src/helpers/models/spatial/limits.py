"""The largest problems that the spatial models accept."""

from helpers.errors import InputError

ROWS = 200_000
PREDICTION_ROWS = 1_000_000
CELL_YEARS = 5_000_000  # in one index
VERTICES = 20_000
FIXED_LEVELS = 200
FIXED_COLUMNS = 300
RANDOM_LEVELS = 10_000
SMOOTH_RANK = 20
FORMULA_CHARACTERS = 2_000
TERMS = 100
TABLE_CELLS = 30_000_000  # numbers in a design matrix or a table of draws
DRAWS = 100_000
YEARS = 100
FIELD_VALUES = 120_000  # vertices × fields, those of both parts of a delta model together
FACTOR_ENTRIES = 60_000_000  # numbers in the Cholesky factor
FACTOR_OPERATIONS = 150_000_000_000  # multiplications that it takes


def refuse_above(count: float, limit: int, what: str, remedy: str) -> None:
    """Raise an error that states the limit."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is over the limit of {limit:,}. {remedy}")


def too_large(remedy: str) -> InputError:
    """The error for a factor past its limits. Counting stops there, so its size is not known."""
    return InputError(
        f"The model is too large: its factorisation is over the limit of {FACTOR_ENTRIES:,} "
        f"numbers or {FACTOR_OPERATIONS:,} operations. {remedy}"
    )
