from .allometry import LengthWeight, fit_length_weight
from .components import (
    Component,
    fit_density,
    fit_stomachs,
    predator_effect_on_prey,
)
from .consumption import Consumption, estimate_consumption
from .densities import density_maps
from .diet import composition, prey_shares
from .formula import consumption_tonnes
from .grid import make_grid
from .stomachs import effects, predict_cells
from .survey import Survey, prepare

__all__ = [
    "Component",
    "Consumption",
    "LengthWeight",
    "Survey",
    "composition",
    "consumption_tonnes",
    "density_maps",
    "effects",
    "estimate_consumption",
    "fit_density",
    "fit_length_weight",
    "fit_stomachs",
    "make_grid",
    "predator_effect_on_prey",
    "predict_cells",
    "prepare",
    "prey_shares",
]
