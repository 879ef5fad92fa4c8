"""The largest problems that the spatial models accept."""

from helpers.errors import InputError

ROWS = 200_000
PREDICTION_ROWS = 1_000_000
VERTICES = 20_000
FIXED_LEVELS = 200
FIXED_COLUMNS = 300
RANDOM_LEVELS = 10_000
SMOOTH_RANK = 20
FORMULA_CHARACTERS = 2_000
TERMS = 100
TABLE_CELLS = 30_000_000  # numbers in a design matrix or a table of draws
FACTOR_OPERATIONS = 5_000_000_000  # multiplications in one Cholesky factorisation


def refuse_above(count: float, limit: int, what: str, remedy: str) -> None:
    """Raise an error that states the limit."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is over the limit of {limit:,}. {remedy}")
