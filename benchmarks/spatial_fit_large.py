"""20,000 simulated Tweedie rows on 2,000 vertices beside TMB, and 50,000 rows on their own."""

from peers.spatial_tmb import compare, work
from peers.tmb import ours
from timing import Comparison

from helpers.data.simulate import trawl_survey
from helpers.models import spatial


def measure() -> Comparison:
    data = trawl_survey.hauls(50_000)
    mesh = spatial.mesh_from_stations(data["X"], data["Y"], spacing_km=6.3)
    largest = ours(work, mesh, 1, data)
    return compare(
        data.head(20_000),
        mesh,
        1,
        our_seconds_50000_rows=largest["seconds"],
        our_peak_mb_50000_rows=largest["peak_mb"],
    )
