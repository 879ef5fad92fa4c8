"""50,000 projections of a winter at one catch, beside a plain loop in R on the same draws."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import Comparison, median_seconds

from helpers.data.simulate import stand_ins
from helpers.inference.arrays import Array
from helpers.models import advice
from helpers.models.advice.predation import with_bifrost

YEAR, CATCH_KT, SIMULATIONS, REPEATS = 2001, 150.0, 50_000, 15


def measure() -> Comparison:
    """Both sides go from the drawn capelin and cod at age to the spawning stock, on the stand-in."""
    cod = stand_ins.bifrost_cod()
    assessment = advice.Assessment(cod, stand_ins.capelin_maturing(), simulations=SIMULATIONS)
    fit, draws, settings = assessment.fit(YEAR), assessment.draws(YEAR), assessment.settings

    def ours() -> Array:
        return with_bifrost(draws, settings, fit.c_max, fit.c_half).spawning_kt(CATCH_KT)

    start = time.process_time()
    spawning = ours()
    our_compile = time.process_time() - start
    rows = cod[cod["year"] == YEAR]
    given = vars(settings) | {
        "age": rows["age"].tolist(),
        "weight": rows["weight_kg"].tolist(),
        "z": (rows["f"] + rows["m"]).tolist(),
        "c_max": fit.c_max,
        "c_half": fit.c_half,
        "catch": CATCH_KT,
        "simulations": SIMULATIONS,
        "repeats": REPEATS,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "input.json").write_text(json.dumps(given))
        draws.october_kt.tofile(folder / "october.bin")
        draws.exposed_millions.T.tofile(folder / "exposed.bin")
        command = ["Rscript", str(Path(__file__).parent / "peers" / "advice.R"), name]
        peer = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        difference = float(np.max(abs(np.fromfile(folder / "spawning.bin") - spawning)))
    if not difference < 1e-8 < np.median(spawning):
        raise RuntimeError("the two projections disagree, or both leave no fish")
    return Comparison(
        "a plain loop in R",
        peer["seconds"],
        median_seconds(ours, REPEATS, 50),
        details={
            "largest_difference_kt": difference,
            "our_draws_and_search_seconds": median_seconds(
                lambda: assessment.project(YEAR).advice_kt(advice.Rule())
            ),
            "our_compile_or_load_seconds": our_compile,
            "peer_compile_seconds": peer["compile_seconds"],
        },
    )
