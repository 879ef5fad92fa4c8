"""From Jokar's evacuation formula to Tengvall's, one change at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.models.evacuation.digestion import MEAL_EXPONENT, MEAL_RATIO, warming
from helpers.models.evacuation.rations import Feeding
from helpers.models.fjords.formula import consumption_tonnes


def between_formulas(feeding: Feeding, year: int) -> pd.Series:
    """The kg that a mean fish of this year eats, after each step.

    The steps are ``jokar``; ``whole_content`` as the meal; the ``prey_alone`` as the meal;
    Tengvall's ``constants``; and all sizes in one pool, which is ``tengvall``.
    """
    digestion = replace(feeding.digestion, meal_size="stomach")
    groups, hours, warmth = (
        feeding.groups(year),
        feeding.overlap_hours,
        warming(feeding.temperature),
    )
    share, weight, stomach, prey = groups[["share", "weight_g", "stomach_g", "prey_g"]].to_numpy().T

    def jokar(fraction: np.ndarray | float, content: np.ndarray) -> float:
        return hours * share @ digestion.intake_g_per_hour(fraction, content, weight, warmth)

    def tengvall(body: np.ndarray, content: np.ndarray) -> np.ndarray:
        return consumption_tonnes(body, content / body, feeding.temperature, days=hours / 24)

    first = jokar(prey / np.where(stomach > 0, stomach, 1), stomach)
    grams = {
        "jokar": first,
        "whole_content": first * MEAL_RATIO**MEAL_EXPONENT,
        "prey_alone": jokar(1, prey) * MEAL_RATIO**MEAL_EXPONENT,
        "constants": share @ tengvall(weight, prey),
        "tengvall": tengvall(share @ weight, share @ prey),
    }
    return pd.Series(grams, dtype=float) / 1000
