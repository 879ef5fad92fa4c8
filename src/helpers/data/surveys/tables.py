"""A survey as the tables of other chapters. A column that the source cannot fill is left out."""

import pandas as pd

from helpers.data.surveys.survey import Survey
from helpers.data.surveys.taxa import common

AREA = "survey"
SEASONS = dict(
    enumerate(["winter"] * 3 + ["spring"] * 2 + ["summer"] * 3 + ["autumn"] * 3 + ["winter"], 1)
)


def for_consumption(survey: Survey, predator: str, prey: str) -> dict[str, pd.DataFrame]:
    """The tables of ``empirical-consumption``; those of numbers and temperatures have no values."""
    columns = ["year", "area", "haul", "age", "length_cm", "weight_g", "stomach_g", "prey_g"]
    stomachs = survey.stomachs(predator, prey).assign(area=AREA)[columns].dropna()
    stomachs = stomachs.astype({"age": int})
    months = (
        stomachs.merge(survey.hauls[["haul", "month"]]).fillna({"month": 1}).astype({"month": int})
    )

    def blank(table: pd.DataFrame, key: str, column: str) -> pd.DataFrame:
        rows = table[["year", "area", key]].drop_duplicates()
        return rows.sort_values(["year", key]).assign(**{column: None})

    return {
        "stomachs": stomachs,
        "abundance": blank(stomachs, "age", "numbers_millions"),
        "temperature": blank(months, "month", "temperature"),
    }


def for_fjords(
    survey: Survey, predator: str, prey: str
) -> tuple[dict[str, pd.DataFrame], dict[str, int]]:
    """The hauls and stomachs of the fjord chapters, and how many hauls each reason left out."""
    fish = survey.fish[survey.fish["left_out"] == ""].dropna(subset="length_cm")
    hauls = survey.hauls.set_index("haul")
    species = {
        "prey_kg": survey.prey(prey)[1],
        "cod_kg": {survey.predator(predator)[1]},
        "predators_kg": set(fish["species"]),
    }
    hauls = hauls.assign(**{column: survey.catch_kg(taxa) for column, taxa in species.items()})
    hauls["season"] = hauls["month"].map(SEASONS)
    measured = ["season", "lon", "lat", "depth_m", "distance_nmi", *species]
    columns = [name for name in measured if hauls[name].notna().any()]
    faults = {"marked as no ordinary sample": ~hauls["valid"]}
    if len(survey.catches) and len(fish):  # a gear's first two digits are its kind
        kind = hauls["gear"].str[:2]
        faults["with another kind of gear"] = kind != kind[fish["haul"]].mode()[0]
    faults |= {f"with no {name}": hauls[name].isna() for name in columns}
    kept, lost = pd.Series(True, hauls.index), {}
    for reason, rows in faults.items():
        lost[reason], kept = int((kept & rows).sum()), kept & ~rows
    hauls = hauls.assign(area=AREA, period=hauls["year"])[kept].rename_axis("haul_id").reset_index()

    items = survey.items.assign(prey_group=survey.groups(prey))
    grams = items.groupby(["fish", "prey_group"], as_index=False)["prey_g"].sum()
    stomachs = fish[fish["haul"].isin(hauls["haul_id"])].merge(grams, how="left")
    stomachs = stomachs.rename(columns={"fish": "stomach_id", "haul": "haul_id"}).fillna(
        {"prey_g": 0}
    )
    stomachs["species"] = stomachs["species"].map(common)
    tables = {
        "hauls": hauls[["haul_id", "area", "period", *columns]],
        "stomachs": stomachs[
            ["stomach_id", "haul_id", "species", "length_cm", "weight_g", "prey_group", "prey_g"]
        ],
    }
    return tables, {reason: count for reason, count in lost.items() if count}
