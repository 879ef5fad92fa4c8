from .digestion import Digestion
from .sampling import group_means, resample_tonnes
from .seasons import (
    numbers_in_april,
    numbers_in_october,
    weight_within_year,
)
from .totals import consumption

__all__ = [
    "Digestion",
    "consumption",
    "group_means",
    "numbers_in_april",
    "numbers_in_october",
    "resample_tonnes",
    "weight_within_year",
]
