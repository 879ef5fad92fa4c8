"""The fit under other choices than the book's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from helpers.errors import InputError
from helpers.models.bifrost.fitting import BifrostFit, fit
from helpers.models.bifrost.model import Settings, winters


def on_both_scales(plain: BifrostFit) -> dict[str, BifrostFit]:
    """The fit as ``least_squares`` and, if every year has consumption, one on the ``log_scale``."""
    try:
        logged = {"log_scale": fit(plain.winters, plain.settings, log_scale=True)}
    except InputError:
        logged = {}
    return {"least_squares": plain} | logged


def with_every_age(
    cod: pd.DataFrame, capelin: pd.DataFrame, settings: Settings
) -> BifrostFit | None:
    """The fit to the whole cod table, unless gaps at some ages prevent one."""
    try:
        return fit(winters(cod, capelin), settings)
    except InputError:
        return None


def refit_each(
    whole: BifrostFit, changes: Mapping[str, Mapping[str, Any]]
) -> dict[str, BifrostFit]:
    """A fit for each change to the settings under which the cod still eat.

    A changed shape or rate stands in for a suitability that the table gives.
    """
    fits, gamma = {}, replace(whole.winters, given_suitability=None)
    for name, change in changes.items():
        chosen = whole.winters if change.keys().isdisjoint({"shape", "rate"}) else gamma
        if chosen.ability(settings := replace(whole.settings, **change)).any():
            fits[name] = fit(chosen, settings)
    return fits
