"""The table of ``feeding-trials``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.data import catalog
from helpers.data.reader import read_table
from helpers.data.schema import Column, Schema
from helpers.data.simulate import feeding_trials
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError
from helpers.models.feeding.counts import Counts

BOOK_DURATION = 40 / 24  # days
MOST_GROUPS = 40
MOST_TRIALS = 50_000
# Headers of further columns of numbers: a trial's length, and what is no treatment.
DURATION = "(?i:^(duration|time|hours|days)(?![a-z]))"
BOOKKEEPING = "(?i:^(rep|trial|id$|alive|left|remain|surviv|uneaten|prop))"

COLUMNS = (
    Column(
        "density",
        "Number of prey at the start of the trial",
        above=0,
        at_most=1e9,
        aliases=("offered", "prey_biomass"),
        if_zero="A trial with no prey says nothing about feeding.",
    ),
    Column(
        "eaten",
        "Number of prey that one predator ate",
        at_least=0,
        at_most=1e9,
        aliases=("killed", "consumption"),
    ),
    Column("group", "Species or treatment; each is fitted by itself", "label", optional=True),
)


def _gammarus() -> pd.DataFrame:
    stored = Schema((*COLUMNS[:2], Column("spp", "Species of the predator", "label")))
    return read_table(catalog.fetch("gammarus"), stored).frame.rename(columns={"spp": "group"})


def _prepare(tables: Tables, parameters: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    """Without groups, all trials are one. Say so if another column looks like the groups."""
    table, warnings = tables["trials"], []
    numbers = table.drop(columns=["density", "eaten"]).select_dtypes("number")
    assumed = parameters.get("duration") or 1
    for name, lengths in numbers.filter(regex=DURATION).items():
        if ((lengths / assumed - 1).abs() > 0.05).any():
            found = " to ".join(dict.fromkeys(f"{end:g}" for end in lengths.agg(["min", "max"])))
            warnings.append(
                f'The column "{name}" ({found}) is not used: every trial is taken to last '
                f"{assumed:g}. Set the parameter duration, and fit trials of another length apart, "
                "with `where`."
            )
    if "group" not in table:
        treatments = numbers.drop(columns=numbers.filter(regex=f"{DURATION}|{BOOKKEEPING}").columns)
        kinds = table.select_dtypes(exclude="number").join(treatments).nunique()
        if labels := kinds.index[kinds.between(2, min(MOST_GROUPS, len(table) / 4))].tolist():
            warnings.append(
                f'All trials are fitted as one group, although they differ in "{labels[0]}". To fit '
                f"and compare its groups, add `--column group={labels[0]}`."
            )
        table = table.assign(group="all")
    return {"trials": table[[column.name for column in COLUMNS]]}, warnings


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    table, replaced = tables["trials"], bool(parameters.get("replaced"))
    sizes = (len(table), MOST_TRIALS, "trials"), (table["group"].nunique(), MOST_GROUPS, "groups")
    for count, most, name in sizes:
        if count > most:
            raise InputError(f'The table "trials" has {count:,} {name}, and the limit is {most:,}.')
    Counts.of(table, 1, replaced)
    obstacles = {
        group: Counts.of(rows, 1, replaced).obstacle for group, rows in table.groupby("group")
    }
    found = [
        f"No curve can be fitted{f' to the group “{group}”' * (len(obstacles) > 1)}: {obstacle}."
        for group, obstacle in obstacles.items()
        if obstacle
    ]
    if all(obstacles.values()):
        raise InputError("\n".join(found))
    return found


INPUTS = Inputs(
    (
        Source(
            "trials",
            Schema(COLUMNS, open=True),
            _gammarus,
            lambda: feeding_trials.trials(16, BOOK_DURATION),
            credit="two amphipods eating blackfly larvae (Paterson et al.), from the R package frair",
        ),
    ),
    prepare=_prepare,
    check=_check,
    template=lambda: {"trials": feeding_trials.trials(6, 1)},
)
