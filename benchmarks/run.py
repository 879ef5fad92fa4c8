"""Run the benchmarks, or those that are named, print them, and write _build/benchmarks.json."""

import dataclasses
import importlib
import json
import os
import platform
import sys
from pathlib import Path

# The least that each ratio, the peer's time over ours, should be.
FLOORS = {
    "delay_solve": 50,
    "response_refits": 10,
    "gompertz_ess": 200,
    "spatial_fit": 3,
    "spatial_fit_large": 1,
    "index_iid": 20,
    "index_ar1": 10,
    "advice": 50,
    "rerun": 1.5,
}
STUDIES = ("waiting", "chapters", "index_memory", "fjord_coverage", "seeds")
OUT = Path("_build/benchmarks.json")


def main(names: list[str]) -> int:
    """The status is 1 if a ratio is below its floor. Answers that disagree raise an error."""
    if unknown := set(names) - {*FLOORS, *STUDIES}:
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join([*FLOORS, *STUDIES])}.")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # before NumPy is imported, and for R as well
    machine = {
        "platform": platform.platform(),
        "python": platform.python_version(),
        "cores": os.cpu_count(),
    }
    report: dict[str, dict] = {"ratios": {}, "details": {}, "machine": machine}
    for name in names or [*FLOORS, *STUDIES]:
        print(f"Measuring {name}", flush=True)
        result = importlib.import_module(name).measure()
        if name in FLOORS:
            report["ratios"][name] = result.peer_seconds / result.our_seconds
            result = dataclasses.asdict(result)
        report["details"][name] = result
        OUT.parent.mkdir(exist_ok=True)
        OUT.write_text(json.dumps(report, indent=1) + "\n")
    print(table(report))
    return int(any(ratio < FLOORS[name] for name, ratio in report["ratios"].items()))


def table(report: dict[str, dict]) -> str:
    """The ratios, and below them each study's figures."""
    lines = [f"{'':<20}{'peer (s)':>11}{'ours (s)':>11}{'ratio':>9}{'floor':>7}  peer"]
    for name, ratio in report["ratios"].items():
        pair = report["details"][name]
        times = f"{pair['peer_seconds']:>11.3g}{pair['our_seconds']:>11.3g}"
        lines.append(f"{name:<20}{times}{ratio:>9.1f}{FLOORS[name]:>7}  {pair['peer']}")
    for name in filter(report["details"].__contains__, STUDIES):
        lines += [
            "",
            name,
            *(f"  {key:<34}{value}" for key, value in report["details"][name].items()),
        ]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
