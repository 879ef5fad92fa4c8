"""Seconds per effective draw of the worst parameter, on the real series, beside rstan.

Both sides run four chains at the paper's threshold, warm-up included, and are scored by the same
ArviZ estimate: the smaller of bulk and tail effective sample size. Our time includes computing it.
"""

import hashlib
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from timing import Comparison

from helpers.chapters.gompertz_threshold import inputs as gompertz_threshold
from helpers.models import gompertz
from helpers.models.gompertz.parameters import names
from helpers.models.gompertz.posterior import diagnose

PEERS = Path(__file__).resolve().parent / "peers"
COMPILED = PEERS.parents[1] / "_build" / "stan"
THRESHOLD = 209.0
STAN_DRAWS = 3000  # a chain, after 1,000 of warm-up
# Stan's order: the three intercepts, and then the rest.
STAN_NAMES = sorted(names("predator"), key=lambda name: "intercept" not in name)


def run_stan(model: str, posterior: gompertz.Posterior, seeds: list[int]) -> dict[str, Any]:
    """Sample one of the peers' models, and check that it finds our posterior."""
    source, series = PEERS / f"gompertz_{model}.stan", posterior.series
    digest = hashlib.sha256(source.read_bytes()).hexdigest()[:12]
    COMPILED.mkdir(parents=True, exist_ok=True)
    data = {
        "n": len(series.years),
        "y_u": series.logs[:, 0].tolist(),
        "y_v": series.logs[:, 1].tolist(),
        "climate": series.forcing[1:].tolist(),
        "above": (series.driver("predator")[1:] >= THRESHOLD).astype(int).tolist(),
    }
    with tempfile.TemporaryDirectory() as folder:
        job, result = Path(folder, "job.json"), Path(folder, "result.json")
        job.write_text(json.dumps({"data": data, "seeds": seeds, "draws": STAN_DRAWS}))
        paths = [
            PEERS / "gompertz.R",
            source,
            COMPILED / f"{source.stem}-{digest}.rds",
            job,
            result,
        ]
        ran = subprocess.run(["nice", "Rscript", *paths], capture_output=True, text=True)
        if ran.returncode:
            raise RuntimeError(f"rstan failed:\n{ran.stderr[-2000:]}")
        stan = json.loads(result.read_text())

    draws = np.array([run["draws"] for run in stan["runs"]]).transpose(0, 3, 2, 1)
    checks = [diagnose(dict(zip(STAN_NAMES, run, strict=True))) for run in draws]
    ours = posterior.to_frame().loc[STAN_NAMES]
    distance = float((abs(np.median(draws, axis=(0, 2, 3)) - ours["median"]) / ours["sd"]).max())
    if distance > 0.5:  # Stan on the latent states has few effective draws, and misses some tail
        raise RuntimeError(f"Stan ({model}) has a median {distance:.2f} posterior SD from ours")
    costs = [run["seconds"] / c["ess"].min() for run, c in zip(stan["runs"], checks, strict=True)]
    return {
        "version": stan["version"],
        "seconds_per_draw": float(statistics.median(costs)),
        "compile_seconds": stan["compile_seconds"],
        "rhat": float(statistics.median(check["rhat"].max() for check in checks)),
        "divergences": statistics.median(run["divergences"] for run in stan["runs"]),
        "median_distance_sd": distance,
    }


def measure() -> Comparison:
    """The median over three seeds for each Stan model, and over five for ours."""
    table, costs, fits = gompertz_threshold.real(), [], []
    for seed in range(6):
        start = time.process_time()
        fits.append(gompertz.fit(table, np.random.default_rng(seed), threshold=THRESHOLD))
        costs.append(time.process_time() - start)
    ours = statistics.median(c / fit.ess_min for c, fit in zip(costs[1:], fits[1:], strict=True))
    latent, kalman = (run_stan(model, fits[-1], [1, 2, 3]) for model in ("latent", "kalman"))
    version, _ = latent.pop("version"), kalman.pop("version")
    details = {
        "our_compile_seconds": max(costs[0] - statistics.median(costs[1:]), 0.0),
        "our_rhat": max(fit.rhat_max for fit in fits),
        "kalman_ratio": kalman["seconds_per_draw"] / ours,
        **{f"latent_{key}": value for key, value in latent.items()},
        **{f"kalman_{key}": value for key, value in kalman.items()},
    }
    return Comparison(
        f"rstan {version} on the latent states", latent["seconds_per_draw"], ours, details
    )
