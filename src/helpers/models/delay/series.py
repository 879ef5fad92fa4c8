"""What a series must be for the delay model. Kept apart, so that a refusal loads no compiler."""

import numpy as np
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array

MIN_YEARS = 10
MAX_SPAN = 300
IF_ZERO = (
    "Leave the cell empty if the year was not measured. For a true zero write a very small number, "
    "which barely changes the squared errors; but start the series with a year that had some."
)


def checked_series(years: ArrayLike, biomass: ArrayLike) -> tuple[Array, Array]:
    """Years and biomass in order of time, without the years whose biomass is missing."""
    when, values = np.asarray(years, dtype=float), np.asarray(biomass, dtype=float)
    if when.ndim != 1 or when.shape != values.shape:
        raise InputError("Years and biomass must be two lists of the same length.")
    if not np.all(np.isfinite(when) & (when == np.round(when))):
        raise InputError("The years must be whole numbers.")
    order = np.argsort(when)
    when, values = when[order], values[order]
    if len(twice := when[1:][np.diff(when) == 0]):
        raise InputError(f"The year {twice[0]:.0f} appears twice. Give one value a year.")
    when, values = when[~np.isnan(values)], values[~np.isnan(values)]
    if (bad := (values <= 0) | np.isinf(values)).any():
        raise InputError(
            f"The biomass of {when[bad][0]:.0f} is {values[bad][0]:g}, but must be a number "
            f"above 0. {IF_ZERO}"
        )
    if len(when) < MIN_YEARS:
        raise InputError(
            f"The series is too short: seven parameters need at least {MIN_YEARS} years with a "
            f"biomass, and it has {len(when)}."
        )
    if when[-1] - when[0] >= MAX_SPAN:
        raise InputError(
            f"The series runs from {when[0]:.0f} to {when[-1]:.0f}, and the limit is {MAX_SPAN} "
            "years. Check the years for a slip."
        )
    if np.ptp(values[1:]) <= 1e-9 * values.max():
        raise InputError(
            "The biomass is the same in every year after the first, so there is nothing to fit."
        )
    return when, values


def can_hold_out(years: ArrayLike, biomass: ArrayLike, count: int) -> bool:
    """Whether a series can still be fitted without its last ``count`` observations."""
    when, values = checked_series(years, biomass)
    try:
        checked_series(when[:-count], values[:-count])  # for a count of 0 these are empty
    except InputError:
        return False
    return True
