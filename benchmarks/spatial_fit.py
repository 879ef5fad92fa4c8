"""The Pacific cod model with a smooth and a random year, with standard errors, beside TMB."""

from peers.spatial_tmb import compare, pacific_cod
from timing import Comparison


def measure() -> Comparison:
    data, _, mesh, details = pacific_cod()
    return compare(data, mesh, 5, **details)
