"""The export of the ICES stomach database: four tables, with predators in cm and g."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from helpers import words
from helpers.data.reader import read_table
from helpers.data.schema import Column, Schema
from helpers.data.surveys import survey, taxa
from helpers.data.surveys.files import ICES_FILES
from helpers.errors import InputError

MISSING = -9
NORWAY = ("NO", "NOR", "NORWAY")
GRAMS = {"g": 1, "mg": 0.001, "kg": 1000}
UPLOAD, HAUL, PREDATOR = "tblUploadID", "tblHaulID", "tblPredatorInformationID"


def _schema(key: tuple[str, ...], **columns: Any) -> Schema:
    """Each column's kind, after "?" if it may be absent. Only the joins must be filled in."""
    joins = [Column(name, "A key that joins the four tables", "integer") for name in key]
    others = [
        Column(
            name, "A column of the ICES export", kind.lstrip("?"), optional="?" in kind, gaps=True
        )
        for name, kind in columns.items()
    ]
    return Schema((*joins, *others))


SCHEMAS = (
    _schema((UPLOAD,), Country="label"),
    _schema((UPLOAD, HAUL), Year="integer", Month="?integer", ShootLat="?number",
            ShootLong="?number", Depth="?number", Gear="?label"),
    _schema((UPLOAD, HAUL, PREDATOR), AphiaIDPredator="integer", Length="number", IndWgt="number",
            Age="?integer", Number="?number", Regurgitated="?number", StomachEmpty="?number"),
    _schema((UPLOAD, HAUL, PREDATOR), tblPreyInformationID="?integer", AphiaIDPrey="integer",
            Weight="number", UnitWgt="label", SubFactor="?number", GravMethod="?label"),
)  # fmt: skip


def read(files: Mapping[str, Path], where: str) -> survey.Survey:
    """The four tables, each under its name in ``ICES_FILES``."""
    if absent := [f"{name}.csv" for name in ICES_FILES if name not in files]:
        raise InputError(
            f"{where}: the ICES export lacks {words.listing(absent)}. Keep its four files together."
        )
    warnings: list[str] = []
    uploads, hauls, fish, prey = (
        _table(files[name], schema, warnings)
        for name, schema in zip(ICES_FILES, SCHEMAS, strict=True)
    )
    _require_unique(prey.dropna(subset="tblPreyInformationID"), ["tblPreyInformationID"], 3)
    hauls = _joined(hauls, uploads, [UPLOAD], 1)
    fish = _joined(fish, hauls, [UPLOAD, HAUL], 2)
    prey = _joined(prey, fish, [UPLOAD, HAUL, PREDATOR], 3)
    for table in (hauls, fish, prey):
        table["upload"] = "upload " + table[UPLOAD].astype(str) + " (" + table["Country"] + ")"
        table["haul"] = table[UPLOAD].astype(str) + "-" + table[HAUL].astype(str)
    for table in (fish, prey):
        table["fish"] = table["haul"] + "-" + table[PREDATOR].astype(str)
    prey["prey_g"] = _grams(prey)
    unweighed = prey["prey_g"].isna() & (prey["AphiaIDPrey"].notna() | prey["Weight"].notna())
    reasons = {
        survey.REGURGITATED: fish["Regurgitated"] >= 1,
        # Norway's uploads fill in Number, but have a row for each fish.
        survey.POOLED: (fish["Number"] > 1) & ~fish["Country"].str.upper().isin(NORWAY),
        survey.NOT_WEIGHED: fish["fish"].isin(prey.loc[unweighed, "fish"]),
    }
    if hauls["Year"].isna().any():
        raise InputError(
            f"HaulInformation.csv: haul {hauls[HAUL][hauls['Year'].isna()].iloc[0]} has no Year."
        )
    tables = {
        "hauls": hauls.assign(
            year=hauls["Year"], month=hauls["Month"], lon=hauls["ShootLong"], lat=hauls["ShootLat"],
            depth_m=hauls["Depth"], distance_nmi=np.nan, gear=hauls["Gear"], valid=True,
        ),
        "fish": fish.assign(
            species=_names(fish["AphiaIDPredator"]), age=fish["Age"], represents=np.nan,
            length_cm=fish["Length"].replace(0, np.nan), weight_g=fish["IndWgt"].replace(0, np.nan),
            everted=False, left_out=np.select(list(reasons.values()), list(reasons), ""),
        ),
        "items": prey.assign(prey=_names(prey["AphiaIDPrey"]))[prey["prey_g"] > 0],
    }  # fmt: skip
    return survey.from_rows(tables, warnings + _doubts(fish, prey))


def _table(path: Path, schema: Schema, warnings: list[str]) -> pd.DataFrame:
    """A table with all the schema's columns, and with NaN or "" for what is missing."""
    # The format has one code for a missing value, so the reader is to guess none.
    checked = read_table({"file": path, "missing": []}, schema)
    warnings += checked.warnings
    frame = checked.frame.reindex(columns=[column.name for column in schema.columns])
    for column in schema.columns:
        values = frame[column.name]
        if column.kind == "label":
            frame[column.name] = values.astype("string").fillna("").astype(str).replace("-9", "")
        elif column.name in ("ShootLat", "ShootLong"):  # 9 °W is in the sea off Ireland
            frame[column.name] = values.mask(checked.frame.get("ShootLat", values) == MISSING)
        elif column.gaps:
            frame[column.name] = values.astype(float).where(lambda number: number >= 0)
    return frame


def _require_unique(table: pd.DataFrame, key: list[str], file: int) -> None:
    if len(twice := table.loc[table.duplicated(key), key[-1]]):
        raise InputError(
            f"{ICES_FILES[file]}.csv: {key[-1]} {twice.iloc[0]:.0f} has more than one row. Keep one."
        )


def _joined(table: pd.DataFrame, above: pd.DataFrame, key: list[str], file: int) -> pd.DataFrame:
    _require_unique(above, key, file - 1)
    joined = table.merge(above[[*key, "Country"]], on=key, how="left")
    if len(lost := joined.loc[joined["Country"].isna(), key[-1]]):
        raise InputError(
            f"{ICES_FILES[file]}.csv has {key[-1]} {lost.iloc[0]}, which {ICES_FILES[file - 1]}.csv "
            "lacks. Is that file cut off, or from another export?"
        )
    return joined


def _names(codes: pd.Series) -> pd.Series:
    names = {code: taxa.named(taxa.APHIA, f"{code:.0f}") for code in codes.dropna().unique()}
    return codes.map(names).astype(object).fillna(taxa.UNNAMED)


def _grams(prey: pd.DataFrame) -> pd.Series:
    """A weight without a unit takes its upload's, if that has only one."""
    unit = prey["UnitWgt"].str.casefold().mask(lambda text: text == "")
    weighed = prey["Weight"] > 0
    if len(odd := unit[weighed & unit.notna() & ~unit.isin(GRAMS)]):
        raise InputError(
            f'PreyInformation.csv, column "UnitWgt": found "{odd.iloc[0]}", expected g or mg.'
        )
    factor = unit.map(GRAMS).astype(float)
    usual = factor.groupby(prey[UPLOAD])
    factor = factor.fillna(usual.transform("max").where(usual.transform("nunique") == 1))
    return (prey["Weight"] * factor).where(weighed, prey["Weight"])


def _doubts(fish: pd.DataFrame, prey: pd.DataFrame) -> list[str]:
    bare = ~fish["fish"].isin(prey["fish"]) & ~(fish["Regurgitated"] >= 1)
    by_upload = fish["upload"]
    untouched = ~by_upload.isin(prey["upload"]) & ~(fish["StomachEmpty"] >= 1).groupby(
        by_upload
    ).transform("any")
    doubts = {
        "no stomach has any prey. They count as empty, but may not have been examined": (
            by_upload[untouched]
        ),
        "some stomachs are marked as not empty, and have no prey. They count as empty; check that "
        "PreyInformation.csv is whole": by_upload[bare & (fish["StomachEmpty"] == 0)],
        "some prey have a weight and no UnitWgt. Those fish are left out": (
            prey["upload"][prey["Weight"].notna() & prey["prey_g"].isna()]
        ),
        "some prey have a SubFactor other than 1. Their weights are used as they stand": (
            prey["upload"][prey["SubFactor"].fillna(1) != 1]
        ),
        "some prey are not marked as wet weight. Their weights are used as they stand": (
            prey["upload"][~prey["GravMethod"].str.upper().isin(["", "WETWT"])]
        ),
    }
    return [
        f"In {words.listing(uploads.unique())}, {text}."
        for text, uploads in doubts.items()
        if len(uploads)
    ]
