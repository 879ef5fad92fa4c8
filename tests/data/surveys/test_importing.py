"""``barents import``, and the chapters' acceptance of what it writes."""

import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.empirical_consumption.inputs import INPUTS
from helpers.data import loading
from helpers.data.surveys import read_survey
from helpers.models import evacuation
from helpers.models.evacuation.rations import Feeding
from helpers.publishing.importing import import_survey


@pytest.fixture
def source(tmp_path, invented, as_biotic):
    (path := tmp_path / "survey.xml").write_text(as_biotic(invented))
    return path


def test_imported_tables_give_the_rations_of_the_survey(source, tmp_path, capsys):
    import_survey(source, tmp_path / "out", "torsk", "reke")
    assert "cannot fill numbers_millions" in capsys.readouterr().out
    folder = tmp_path / "out/empirical-consumption"
    given = {
        name: pd.read_csv(folder / f"{name}.csv").fillna(4) for name in ("abundance", "temperature")
    }
    tables = loading.load(INPUTS, given | {"stomachs": str(folder / "stomachs.csv")}).tables
    means = evacuation.group_means(tables["stomachs"])
    cells = evacuation.consumption(means, tables["abundance"], tables["temperature"])
    direct = Feeding(read_survey(source).stomachs("cod", "shrimp"), 4).by_age()
    assert cells["kg_per_cod"].tolist() == pytest.approx(direct["kg_per_predator"].tolist())


def test_the_fjord_tables_keep_every_stomach_and_gram(barents, source, tmp_path, invented):
    (own := tmp_path / "groups.csv").write_text("prey,group\nsild,=SUM(1)\n")
    done = barents(
        "import", source, "--out", tmp_path / "out", "--prey", "shrimp", "--prey-groups", own
    )
    assert "cannot fill depth_m, temperature, prey_width_m and cod_width_m" in done.stdout
    hauls, stomachs = (
        pd.read_csv(tmp_path / f"out/fjords/{name}.csv") for name in ("hauls", "stomachs")
    )
    assert hauls[["prey_kg", "cod_kg", "distance_nmi"]].to_numpy().tolist() == [[0, 50, 0.5]] * 8
    assert stomachs["stomach_id"].nunique() == 48
    grams = pd.DataFrame([row[-1] for row in invented]).sum()
    grams = grams.rename({"fish": "unidentified fish", "herring": "'=SUM(1)"})
    assert stomachs.groupby("prey_group")["prey_g"].sum().to_dict() == pytest.approx(
        grams.to_dict()
    )


def test_a_table_that_was_filled_in_is_not_overwritten(source, tmp_path):
    import_survey(source, tmp_path / "out")
    (filled := tmp_path / "out/empirical-consumption/abundance.csv").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        import_survey(source, tmp_path / "out")
    assert filled.read_text() == "mine"
