"""Simulated feeding trials, with no replacement of the eaten prey."""

import numpy as np
import pandas as pd

from helpers.models import feeding

TRUTH = {"simulated A": (1.2, 0.12), "simulated B": (1.6, 0.06)}  # attack rate and handling time
DENSITIES = (2, 4, 8, 16, 32)


def trials(repeats: int, duration: float) -> pd.DataFrame:
    """Two groups of predators, whose individuals differ in appetite."""
    rng, prey, groups = np.random.default_rng(1), np.repeat(DENSITIES, repeats), []
    for group, (attack, handling) in TRUTH.items():
        share = feeding.eaten(prey, attack, handling, duration=duration) / prey
        eaten = rng.binomial(prey, rng.beta(10 * share, 10 * (1 - share)))
        groups.append(pd.DataFrame({"density": prey, "eaten": eaten, "group": group}))
    return pd.concat(groups, ignore_index=True)
