"""What the spatial benchmarks share: the same work here and in TMB, timed and compared."""

import functools
import json
import multiprocessing
import shutil
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from timing import Comparison, median_seconds

from helpers.models import spatial

PEERS = Path(__file__).parent
BUILD = PEERS.parents[1] / "_build" / "peers" / "spatial"

Answer = tuple[spatial.SpatialFit, np.ndarray, np.ndarray]  # with some estimates and their errors


@functools.cache
def _compile(name: str) -> float:
    """Seconds to compile. It takes minutes, so the library is kept until its source changes."""
    BUILD.mkdir(parents=True, exist_ok=True)
    shutil.copy2(PEERS / f"{name}.cpp", BUILD)
    command = f"TMB::compile('{name}.cpp', '-O2', framework='TMBad', safebounds=FALSE)"
    began = time.perf_counter()
    subprocess.run(["Rscript", "-e", command], cwd=BUILD, check=True, capture_output=True)
    return time.perf_counter() - began


def matrices(mesh: spatial.Mesh, **others: sparse.sparray) -> dict[str, Any]:
    """The mesh's matrices and some others, as triplets."""
    others |= zip(("C", "G1", "G2"), mesh.finite_elements, strict=True)
    entries = {name: matrix.tocoo() for name, matrix in others.items()}
    return {k: {"i": m.row, "j": m.col, "x": m.data, "dims": m.shape} for k, m in entries.items()}


def start(mesh: spatial.Mesh) -> dict[str, float]:
    """Good start values for a field and the Tweedie family."""
    kappa = np.sqrt(8 / (mesh.spacing_km * np.linalg.norm(np.ptp(mesh.vertices, axis=0))))
    ln_tau = -np.log(np.sqrt(4 * np.pi) * kappa)
    return {"ln_tau": ln_tau, "ln_kappa": np.log(kappa), "thetaf": 0, "ln_phi": 2}


def _peer(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """TMB's fit. It is handed its matrices and start values; neither is on its clock."""
    _compile(name)
    (BUILD / "input.json").write_text(json.dumps(given, default=lambda array: array.tolist()))
    command = ["Rscript", f"{name}.R", BUILD / name, BUILD / "input.json"]
    printed = subprocess.run(command, cwd=PEERS, check=True, capture_output=True, text=True).stdout
    return json.loads(printed.splitlines()[-1])


def _timed(
    work: Callable[..., Answer], arrays: tuple[np.ndarray, ...], repeats: int, *arguments: Any
) -> dict[str, Any]:
    def once() -> Answer:
        return work(spatial.Mesh(*arrays), *arguments)

    began = time.process_time()
    fit, estimates, errors = once()
    first = time.process_time() - began
    status = Path("/proc/self/status").read_text()
    if not fit.check.converged:
        raise RuntimeError(fit.check.verdict)
    seconds = median_seconds(once, repeats) if repeats else first
    return {
        "log_likelihood": fit.log_likelihood,
        "estimates": estimates,
        "errors": errors,
        "seconds": seconds,
        "compile_or_load_seconds": max(first - seconds, 0),
        "peak_mb": float(status.split("VmHWM:")[1].split()[0]) / 1024,
    }


def ours(
    work: Callable[..., Answer], mesh: spatial.Mesh, repeats: int, *arguments: Any
) -> dict[str, Any]:
    """Our work from the tables and the mesh's arrays, in a new process to measure its memory."""
    arrays = mesh.vertices, mesh.triangles
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, work, arrays, repeats, *arguments).result()


def compare(
    name: str, here: dict[str, Any], given: dict[str, Any], repeats: int, details: dict[str, Any]
) -> Comparison:
    """TMB can normalise the field's density on its tape or in R. The quicker way counts."""
    ways = [_peer(name, given | {"normalise_in_r": way, "repeats": repeats}) for way in (0, 1)]
    there = min(ways, key=lambda way: way["seconds"])
    if abs(here["log_likelihood"] - there["log_likelihood"]) > 0.01 or not all(
        np.allclose(here[part], there[part], rtol=0.01, atol=0) for part in ("estimates", "errors")
    ):
        raise RuntimeError(f"the fits disagree: {here} and {there}")
    return Comparison(
        "TMB",
        there["seconds"],
        here["seconds"],
        details={
            "our_peak_mb": here["peak_mb"],
            "peer_peak_mb": min(way["peak_mb"] for way in ways),
            "peer_seconds_normalised_on_tape": ways[0]["seconds"],
            "peer_seconds_normalised_in_r": ways[1]["seconds"],
            "peer_blas": there["blas"],
            "our_compile_or_load_seconds": here["compile_or_load_seconds"],
            "peer_compile_or_load_seconds": _compile(name),
            **details,
        },
    )
