"""Each chapter's ``barents run``: on the book's data, and on tables ten times their size."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from command import watch

from helpers.data import loading
from helpers.publishing import notebooks, request

TIMES = 10
KEPT = ("grid", "vertices", "triangles", "official")  # these do not grow with a survey


def enlarged(name: str) -> dict[str, pd.DataFrame]:
    """The book's tables ten times over: as later years, or as more hauls beside the first."""
    sources = loading.inputs_of(name).sources
    if sources and sources[0].schema is None:  # a survey's own files, which are no table
        return {}
    loaded, rng = request.prepare(name).loaded, np.random.default_rng(1)
    tables = {
        s.name: loaded.tables[s.name] for s in sources if s.schema and s.name in loaded.tables
    }

    def copy(table: str, number: int) -> pd.DataFrame:
        rows = tables[table].copy()
        for column, spread in {"X": 0.5, "Y": 0.5, "lon": 1e-4, "lat": 1e-4}.items():
            if column in rows:
                rows[column] += rng.normal(0, spread, len(rows))
        for column in {"haul_id", "stomach_id"} & set(rows):
            rows[column] += f"-{number}"
        if number and "year" in rows and table != "data":
            # The tables of one chapter must move together, so the shortest sets the stride.
            stride = min(
                np.ptp(each["year"]) + 1 for key, each in tables.items() if key not in KEPT
            )
            rows["year"] += number * stride
        return rows

    larger = {}
    for source in sources:
        if source.name in tables and source.schema is not None:
            copies = 1 if source.name in KEPT else TIMES
            rows = pd.concat(copy(source.name, number) for number in range(copies))
            larger[source.name] = (
                rows.drop_duplicates(list(source.schema.key)) if source.schema.key else rows
            )
    return larger


def measure() -> dict[str, dict[str, float]]:
    """Run it after the book has been built once, so that the code is compiled."""
    times = {}
    for name in notebooks.chapters():
        with tempfile.TemporaryDirectory() as folder:
            times[name] = watch("run", name, "--out", Path(folder, "usual"))
            given = []
            for table, rows in enlarged(name).items():
                rows.to_csv(path := Path(folder, f"{table}.csv"), index=False)
                given += ["-p", table, path]
            if given:
                times[f"{name} × {TIMES}"] = watch(
                    "run", name, *given, "--out", Path(folder, "large")
                )
        print(f"{name} measured", flush=True)
    return times
