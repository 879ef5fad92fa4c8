"""Pacific cod with independent yearly fields: the fit, its errors and the index, beside TMB."""

from peers.index_tmb import compare
from timing import Comparison


def measure() -> Comparison:
    return compare("iid")
