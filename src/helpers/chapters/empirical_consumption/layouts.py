"""Tables as people keep them, brought to the one layout that the model takes."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from helpers import words
from helpers.data.prey_columns import prey_weights
from helpers.data.sources import Tables
from helpers.data.surveys import taxa
from helpers.errors import InputError

FISH = ["year", "area", "haul", "age", "length_cm", "weight_g"]
KNOWN = [*FISH, "stomach_g", "prey_g", "stomach_id", "prey_group", "species"]


def prepare(tables: Tables, parameters: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    """A row for each stomach, and every table with the columns that join it to the others."""
    tables = dict(tables)
    warnings: list[str] = []
    name = "stomachs" if "stomachs" in tables else "groups"
    if name == "stomachs":
        tables[name], warnings = _by_stomach(tables[name], parameters)
    sample, stock, sea = tables[name], tables["abundance"], tables["temperature"]
    if "age" not in sample and "age" not in stock:
        warnings.append("The tables have no ages, so all the fish are one group, called age 0.")
    for column, default in {"area": "all", "age": 0}.items():
        named = [table[column] for table in (sample, stock, sea) if column in table]
        values = pd.concat(named).unique() if named else [default]
        for label, table in {name: sample, "abundance": stock}.items():
            if column not in table and len(values) > 1:
                raise InputError(
                    f'The table "{label}" has no column "{column}", and another table has '
                    f"{len(values)} {column}s. Add the column, or say with `set` which one it is."
                )
        sample, stock = (
            t if column in t else t.assign(**{column: values[0]}) for t in (sample, stock)
        )
    if "area" not in sea:  # one temperature serves every area
        sea = sea.merge(sample[["area"]].drop_duplicates(), how="cross")
    sea = sea if "month" in sea else sea.assign(month=1)
    return tables | {name: sample, "abundance": stock, "temperature": sea}, warnings


def _by_stomach(
    table: pd.DataFrame, parameters: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """From a row for each stomach or each item, or a column for each prey."""
    prey, named = parameters.get("prey") or "capelin", parameters.get("prey_columns") or ""
    repeats = "stomach_id" in table and table.duplicated(_identity(table)).any()
    warnings: list[str] = []
    if "species" in table and (species := table["species"].dropna().str.casefold()).nunique() > 1:
        warnings.append(
            f"stomachs: {words.listing(species.unique()[:5])} all count as one predator. "
            "Keep one species with `where`."
        )
    if "prey_g" not in table:
        grams, notes = prey_weights(table, KNOWN, named)
        warnings += notes
        eaten = grams[_chosen(grams.columns, prey)].sum(axis=1)
        whole = table.get("stomach_g", grams.sum(axis=1))
        table = table.loc[grams.index].assign(stomach_g=whole, prey_g=eaten)
    elif "prey_group" in table and (repeats or "stomach_g" not in table):
        table = _from_items(table, prey)
    elif "stomach_g" not in table:
        raise InputError(
            'stomachs: "prey_g" needs "stomach_g" beside it, or else "prey_group" and "stomach_id" '
            "in a table with a row for each item."
        )
    elif repeats or ("prey_group" in table and table["prey_group"].nunique() > 1):
        warnings.append(
            'stomachs: each row counts as one fish. If the rows are items, give both "stomach_id" '
            'and "prey_group".'
        )
    if (blank := table[["stomach_g", "prey_g"]].isna().any(axis=1)).any():
        raise InputError(
            f"stomachs: stomach_g or prey_g is empty for {blank.sum():,} of the {len(table):,} fish. "
            "Write 0 where there was none, and leave out fish that were not examined."
        )
    return table.filter([*FISH, "stomach_g", "prey_g"]).reset_index(drop=True), warnings


def _chosen(names: Collection[str], prey: str) -> list[str]:
    if chosen := [name for name in names if taxa.meaning(name) == taxa.meaning(prey)]:
        return chosen
    raise InputError(
        f'prey: the stomachs hold no "{prey}". Set prey to one of their names, such as '
        f"{words.listing(list(names)[:15])}."
    )


def _identity(table: pd.DataFrame) -> list[str]:
    """Fish are often numbered anew in each haul."""
    return list(table.filter(["year", "area", "haul", "stomach_id"]))


def _from_items(table: pd.DataFrame, prey: str) -> pd.DataFrame:
    if "stomach_id" not in table or table["stomach_id"].isna().any():
        raise InputError('stomachs: with a row for each item, every row needs a "stomach_id".')
    stomachs = table.groupby(_identity(table), sort=False)
    differs = (
        stomachs[list(table.filter(["age", "length_cm", "weight_g"]))].transform("nunique") > 1
    )
    faults = {
        "has rows that differ in age, length or weight": differs.any(axis=1),
        "has a prey with no prey_g": table["prey_g"].isna()
        & table["prey_group"].notna()
        & ~table["prey_group"].astype(str).str.casefold().isin(["empty", "tom"]),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(
                f"stomachs: stomach {table['stomach_id'][rows].iloc[0]} {fault}. Correct it, or "
                "leave that fish out."
            )
    number, names = stomachs.ngroup(), table["prey_group"]
    eaten = table["prey_g"].where(names.isin(_chosen(names.dropna().unique(), prey)))
    whole, eaten = (grams.groupby(number).transform("sum") for grams in (table["prey_g"], eaten))
    return table.assign(stomach_g=whole, prey_g=eaten)[~number.duplicated()]
