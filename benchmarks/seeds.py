"""Run chapters with five seeds, and list each verdict that flips and each headline that moves.

Usage: python benchmarks/seeds.py [CHAPTER ...]

``headlines/<chapter>.yml`` names what a chapter's answer rests on. Under ``numbers``, a key maps to
its interval (``low``, ``high``), its stated error (``error``) or nothing, and then it may not move
in its first two digits. Under ``verdicts``, a key may map to ``toss_up``: the flag that is 1 when
the page calls the verdict a toss-up. The scorecard's verdicts are compared as well.
"""

import math
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import joblib
import yaml

from helpers.publishing import notebooks, parameters, progress, request, scorecard

HEADLINES = Path(__file__).with_name("headlines")
SEEDS = (1, 2, 3, 4, 5)

Values = dict[str, float | None]


def moved(key: str, rule: dict[str, str], runs: Sequence[Values]) -> bool:
    """Whether any run's number lies outside the error that any other run states."""
    numbers = [run[key] for run in runs]
    if None in numbers:
        return len(set(numbers)) > 1
    least, most = min(numbers), max(numbers)
    for run, value in zip(runs, numbers, strict=True):
        if "low" in rule:  # an end with no value is open
            low, high = run[rule["low"]], run[rule["high"]]
            low, high = -math.inf if low is None else low, math.inf if high is None else high
        else:
            digit = 10 ** (math.floor(math.log10(abs(value))) - 1) if value else 0
            error = run[rule["error"]] if "error" in rule else digit
            low, high = value - error, value + error
        if least < low or most > high:
            return True
    return False


def flipped(key: str, rule: dict[str, str], runs: Sequence[Values]) -> bool:
    """Whether two runs give opposite verdicts, and neither calls it a toss-up."""
    firm = [run for run in runs if not ("toss_up" in rule and run[rule["toss_up"]])]
    return len({run[key] for run in firm}) > 1


def faults(name: str, results: Sequence[dict[str, Any]]) -> Iterator[str]:
    """What depends on the seed in one chapter."""
    headlines = yaml.safe_load((HEADLINES / f"{name}.yml").read_bytes())
    runs = [each["values"] for each in results]
    for kind, test, word in (("numbers", moved, "moves"), ("verdicts", flipped, "flips")):
        for key, rule in (headlines.get(kind) or {}).items():
            if test(str(key), rule or {}, runs):
                yield f"{key} {word}: {[run[str(key)] for run in runs]}"
    cards = [scorecard.verdicts({name: each}) for each in results]
    for row in cards[0]:
        if len({card[row] for card in cards}) > 1:
            yield f"scorecard row {row} flips: {[card[row] for card in cards]}"


def measure(names: Sequence[str] = ()) -> dict[str, list[str]]:
    """The faults of each chapter that draws random numbers."""
    found = {}
    for name in names or notebooks.chapters():
        if "seed" not in parameters.declared(notebooks.read(notebooks.find(name))):
            continue
        with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
            results = []
            jobs = 1 if names else joblib.cpu_count()
            work = {Path(scratch, str(s)): request.prepare(name, {"seed": str(s)}) for s in SEEDS}
            progress.execute_all(work, jobs)
            for folder in work:
                results.append(notebooks.results(notebooks.read(folder / f"{name}.ipynb")))
        found[name] = list(faults(name, results))
        print(f"{name}: {'; '.join(found[name]) or 'nothing moves'}", flush=True)
    return found


if __name__ == "__main__":
    sys.exit(any(measure(sys.argv[1:]).values()))
