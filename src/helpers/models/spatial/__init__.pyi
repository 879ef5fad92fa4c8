from .fitting import fit
from .geometry.coordinates import Projection
from .geometry.mesh import Mesh
from .geometry.meshing import mesh_from_stations, mesh_in_water
from .joint import collocation, draw_yearly
from .result import SpatialFit
from .selection import Selection, select_backward
from .validation import CrossValidation, cross_validate, quantile_residuals

__all__ = [
    "CrossValidation",
    "Mesh",
    "Projection",
    "Selection",
    "SpatialFit",
    "collocation",
    "cross_validate",
    "draw_yearly",
    "fit",
    "mesh_from_stations",
    "mesh_in_water",
    "quantile_residuals",
    "select_backward",
]
