"""Sizes that no fish has: a whole upload in the wrong unit, or a slip in one fish."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from helpers import words
from helpers.data.surveys.survey import IMPOSSIBLE, NOT_EXAMINED, WRONG_UNIT, Survey

# Fulton's condition, 100 W / L³ in g and cm, is near 1 for a cod and 0.1 for an eel. A wrong unit
# moves it at least a thousandfold, so half of that, on a logarithmic scale, tells them apart.
DECADES = 1.5
TYPICAL_CM, LONGEST_MEDIAN_CM = 30, 250
FULLNESS = (3e-5, 0.5)  # bounds on the median of food over body weight, among fish that have eaten
OLDEST = 98  # 99 and 999 are codes
METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0}
KILOGRAMS = {"g": 0.001, "kg": 1.0}


def screened(survey: Survey, length_unit: str, weight_unit: str) -> Survey:
    """Leave out and name what cannot be right. The units are those that the format demands."""
    fish = survey.fish.assign(age=survey.fish["age"].where(survey.fish["age"] <= OLDEST))
    opened = fish[fish["left_out"] != NOT_EXAMINED]
    food = opened["fish"].map(survey.items.groupby("fish")["prey_g"].sum()).astype(float)
    opened = opened.assign(
        upload=opened["haul"].map(survey.hauls.set_index("haul")["upload"]),
        condition=np.log10(100 * opened["weight_g"] / opened["length_cm"] ** 3),
        fullness=food / opened["weight_g"],
    )
    faults: dict[str, list[str]] = {}
    for upload, rows in opened.groupby("upload"):
        if fault := _fault(rows, length_unit, weight_unit):
            faults.setdefault(fault, []).append(str(upload))
    warnings = [
        f"In {words.listing(uploads)}, {fault}. Those "
        f"{opened['upload'].isin(uploads).sum():,} fish are left out; correct the file to use them."
        for fault, uploads in faults.items()
    ]
    usable = opened["left_out"] == ""
    wrong = usable & opened["upload"].isin(list(itertools.chain(*faults.values())))
    slips = usable & ~wrong & ((opened["condition"].abs() > DECADES) | (opened["fullness"] > 1))
    if slips.any():
        warnings.append(
            f"Left out {slips.sum():,} fish whose weight does not fit the length, or is less than "
            f"the food's. The first is {opened['fish'][slips].iloc[0]}."
        )
    fish.loc[opened.index[wrong], "left_out"] = WRONG_UNIT
    fish.loc[opened.index[slips], "left_out"] = IMPOSSIBLE
    return replace(survey, fish=fish, warnings=(*survey.warnings, *warnings))


def _median(values: pd.Series) -> float:
    return float(values.dropna().median())


def _fault(rows: pd.DataFrame, length_unit: str, weight_unit: str) -> str:
    """Of the units that would give the fish a normal shape, those that give it a usual length."""
    condition, length = _median(rows["condition"]), _median(rows["length_cm"])
    if abs(condition) > DECADES or length > LONGEST_MEDIAN_CM:
        readings = []
        for (long, metres), (heavy, kilograms) in itertools.product(
            METRES.items(), KILOGRAMS.items()
        ):
            longer, heavier = metres / METRES[length_unit], kilograms / KILOGRAMS[weight_unit]
            if not abs(condition + np.log10(heavier / longer**3)) > DECADES:
                pairs = (("lengths", long, length_unit), ("weights", heavy, weight_unit))
                wrong = [f"the {a} seem to be in {b} and not {c}" for a, b, c in pairs if b != c]
                readings.append((abs(np.log(length * longer / TYPICAL_CM)), len(wrong), wrong))
        found = min(readings)[2] if readings else []
        return ", and ".join(found) or "the lengths or the weights are in a wrong unit"
    fullness = _median(rows["fullness"])
    if rows["fullness"].count() >= 5 and not FULLNESS[0] < fullness < FULLNESS[1]:
        side = "heavy" if fullness > FULLNESS[0] else "light"
        return f"the prey are far too {side} for the fish, and seem to be in a wrong unit"
    return ""
