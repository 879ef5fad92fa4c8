"""``barents import``: a survey's own files as the tables of other chapters."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd

from helpers import paths, words
from helpers.data.reader import read_table, split_source
from helpers.data.surveys import read_survey, tables, taxa
from helpers.publishing import formatting, output
from helpers.publishing.terminal import tell

FJORD_COLUMNS = (
    "season", "lon", "lat", "depth_m", "distance_nmi", "prey_kg", "cod_kg", "predators_kg",
    "temperature", "prey_width_m", "cod_width_m",
)  # fmt: skip


def import_survey(
    source: str | Path,
    out: Path,
    predator: str = "cod",
    prey: str = "capelin",
    prey_groups: str | Path | None = None,
) -> None:
    """Write a folder of tables for ``empirical-consumption`` and one for the fjord chapters."""
    inputs, own, warnings = [paths.expanded(source)], None, []
    if prey_groups:
        checked = read_table(prey_groups, taxa.PREY_GROUPS)
        own, warnings = checked.frame, list(checked.warnings)
        inputs.append(split_source(prey_groups)[0])
    survey = replace(read_survey(source), prey_groups=own)
    names = {"predator": survey.predator(predator)[0], "prey": survey.prey(prey)[0]}
    consumption = tables.for_consumption(survey, predator, prey)
    fjords, lost = tables.for_fjords(survey, predator, prey)
    absent = words.listing([name for name in FJORD_COLUMNS if name not in fjords["hauls"]])
    folders = {
        "empirical-consumption": (consumption, {}, (
            "The source cannot fill numbers_millions in abundance.csv, or temperature in "
            f"temperature.csv. The column prey_g is {names['prey']}."
            + " Set half_life_hours for it." * (names["prey"] != "capelin")
        )),
        "fjords": (fjords, names, (
            f"The source cannot fill {absent} in hauls.csv, and has no grid. "
            "docs/fjords.md shows how to supply them."
        )),
    }  # fmt: skip
    if consumption["stomachs"].empty:
        del folders["empirical-consumption"]
        warnings.append("No fish has age, length and weight, which empirical-consumption needs.")
    with output.staged(Path(out), "import", inputs=inputs, for_editing=True) as stage:
        for folder, (frames, values, note) in folders.items():
            _write(stage / folder, frames, values, note)

    for warning in [*warnings, *survey.warnings, *survey.doubts(predator, prey)]:
        tell(f"Warning: {warning}")
    fates = survey.left_out(predator).groupby("fate", observed=True)["fish"].sum()
    print(f"Fish ({names['predator']}): {words.listing([f'{n:,} {f}' for f, n in fates.items()])}.")
    if lost:
        reasons = words.listing([f"{count:,} {reason}" for reason, count in lost.items()])
        print(f"Hauls left out of the fjord tables, with their stomachs: {reasons}.")
    for folder, (frames, _, note) in folders.items():
        sizes = [f"{name}.csv ({words.count(len(rows), 'row')})" for name, rows in frames.items()]
        print(f"\nWrote {Path(out, folder)}: {words.listing([*sizes, 'params.yml'])}.\n{note}")


def _write(
    folder: Path, frames: dict[str, pd.DataFrame], values: dict[str, str], note: str
) -> None:
    folder.mkdir()
    for name, frame in frames.items():
        formatting.write_csv(frame.round(7), folder / f"{name}.csv")
    settings = {name: f"{name}.csv" for name in frames} | values
    lines = [f"# {' '.join(note.split())}"]
    lines += [
        f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in settings.items()
    ]
    (folder / "params.yml").write_text("\n".join(lines) + "\n", encoding="utf-8")
