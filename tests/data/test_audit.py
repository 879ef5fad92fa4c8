import numpy as np
import pandas as pd
import pytest

from helpers import paths
from helpers.data import audit, catalog, upstream
from helpers.data.audit import catalogued

TEMPLATES = sorted((paths.PROJECT / "tests/released/0.1.0/templates").glob("*/*.csv"))


def stock(seed=0, digits=3):
    """Twenty honest years of five ages."""
    rng = np.random.default_rng(seed)
    table = pd.MultiIndex.from_product([range(1990, 2010), range(3, 8)], names=["year", "age"])
    table = table.to_frame(index=False)

    def noise(sd):
        return rng.lognormal(0, sd, len(table))

    weight = 0.012 * table["age"] ** 3 * noise(0.15)
    return table.assign(
        numbers_millions=2000 * np.exp(-0.4 * table["age"]) * noise(0.1),
        weight_kg=weight,
        mature=1 / (1 + np.exp(1.5 * (7 - table["age"])) * noise(0.4)),
        svalbard=0.25 * noise(0.3),
        m=0.2,
        consumption_kg=0.2 * weight * noise(0.4),
    ).round(digits)


def found(table):
    return [(each.kind, each.column, each.rows) for each in audit.findings(table)]


def rows(table, query):
    return tuple(table.query(query).index)


@pytest.mark.parametrize("digits", [2, 3, 12])
def test_honest_tables_raise_no_alarm(digits):
    assert [each for seed in range(8) for each in found(stock(seed, digits))] == []


def test_of_the_templates_only_the_one_with_copied_years_is_suspect():
    suspect = [path for path in TEMPLATES if audit.findings(pd.read_csv(path))]
    assert [path.parts[-2:] for path in suspect] == [("catch-advice", "cod.csv")]


def test_the_ceiling_is_that_of_the_evacuation_equation():
    per_hour = 100 * np.log(2) / 58 * np.exp(0.13 * 4) * 1000**0.26 / (1.78 * 100) ** 0.52
    assert audit.most_eaten_kg(1) == pytest.approx(per_hour * 2160 / 1000)


@pytest.mark.parametrize(
    ("column", "factor"), [("consumption_kg", 50), ("weight_kg", 1000), ("numbers_millions", 10)]
)
def test_one_impossible_cell_is_found_and_left_in_place(column, factor):
    table = stock()
    table.loc[42, column] *= factor
    before = table.copy()
    assert found(table) == [("impossible", column, (42,))]
    assert "year 1998, age 5" in audit.warnings(table, "cod")[0]
    pd.testing.assert_frame_equal(table, before)


def test_a_year_pasted_once_is_found_in_any_order_of_rows():
    table = stock()
    table.loc[table["year"] == 2005, "svalbard"] = table.query("year == 1995")["svalbard"].values
    table = table.sample(frac=1, random_state=0, ignore_index=True)
    assert found(table) == [("copied", "svalbard", rows(table, "year == 2005"))]


def test_a_value_carried_forward_is_found():
    table = stock()
    table.loc[list(rows(table, "age == 6 and year > 2002")), "weight_kg"] = 2.517
    assert found(table) == [("copied", "weight_kg", rows(table, "age == 6 and year > 2003"))]


@pytest.mark.parametrize("gaps", [(5, 6, 7, 8), (3, 11, 20)])
def test_gaps_that_were_filled_are_found(gaps):
    warmth = pd.Series(np.random.default_rng(1).normal(4, 0.5, 30).round(3))
    warmth[list(gaps)] = np.nan
    warmth = warmth.interpolate() if len(gaps) == 4 else warmth.fillna(warmth.mean())
    table = pd.DataFrame({"year": range(1990, 2020), "temperature": warmth})
    assert found(table) == [("filled in", "temperature", gaps)]


def test_faults_of_single_fish():
    length = np.linspace(20, 90, 30)
    fish = pd.DataFrame({"length_cm": length, "weight_g": 0.009 * length**3, "stomach_g": 5.0})
    fish.loc[3, "length_cm"] *= 10
    fish.loc[7, "stomach_g"] = fish.loc[7, "weight_g"]
    assert found(fish) == [("impossible", "weight_g", (3,)), ("impossible", "stomach_g", (7,))]


def test_totals_parts_and_codes_for_missing():
    rng = np.random.default_rng(3)
    table = pd.DataFrame(rng.uniform(50, 150, (20, 3)), columns=["age1", "age2", "biomass_kt"])
    table = table.eval("numbers_billions = age1 + age2").eval("maturing_biomass_kt = age1 / 4")
    table.loc[2, "age2"] = 0
    table.loc[[4, 6], "maturing_biomass_kt"] = -9, 500
    assert found(table.round()) == [
        ("impossible", "maturing_biomass_kt", (4,)),
        ("impossible", "maturing_biomass_kt", (6,)),
        ("impossible", "numbers_billions", (2,)),
    ]


def test_faults_of_hauls():
    rng = np.random.default_rng(2)
    columns = ["lon", "lat", "depth_m", "temperature", "cod_kg"]
    hauls = pd.DataFrame(rng.uniform(2, 7, (40, 5)).round(3), columns=columns)
    hauls.loc[5] = hauls.loc[4]
    hauls.loc[8, "temperature"], hauls.loc[9, "depth_m"] = -9, 0
    hauls.loc[20:27, "temperature"] = 4.321
    assert found(hauls.assign(haul_id=range(40))) == [
        ("impossible", "temperature", (8,)),
        ("impossible", "depth_m", (9,)),
        ("copied", "cod_kg", (5,)),
        ("filled in", "temperature", tuple(range(20, 28))),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_temperatures_from_a_neighbour_are_told_from_mixed_rounding(seed):
    rng = np.random.default_rng(seed)
    hauls = pd.DataFrame(rng.uniform(2, 7, (300, 3)), columns=["lon", "lat", "temperature"])
    mixed = list(map(round, hauls["temperature"], rng.choice([1, 2, 4], 300).tolist()))
    assert found(hauls.assign(temperature=mixed)) == []
    hauls.loc[:49, "temperature"] = hauls.loc[50:99, "temperature"].to_numpy()
    assert found(hauls) == [("filled in", "temperature", tuple(range(100)))]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fill", [0, -1.0, np.inf, 1e300, "text", pd.NA])
@pytest.mark.parametrize("size", [0, 1, 100])
def test_odd_tables_are_audited_without_an_error(fill, size):
    table = stock().head(size)
    more = ["length_cm", "weight_g", "stomach_g", "lon", "lat", "temperature", "depth_m", "cod_kg"]
    for columns in (more, [*more, *table.columns[2:]]):
        odd = table.assign(**dict.fromkeys(columns, fill)).convert_dtypes()
        assert all(max(each.rows) < size for each in audit.findings(odd))


@pytest.mark.usefixtures("mirror")
def test_the_known_faults_of_the_bifrost_cod():
    cod = upstream.bifrost_cod()
    by_column = {each.column: cod.iloc[list(each.rows)] for each in audit.findings(cod)}
    assert set(by_column) == {"consumption_kg", "weight_kg", "svalbard"}
    assert set(by_column["svalbard"]["year"]) == set(range(2005, 2011))
    assert by_column["consumption_kg"].index.equals(audit.overfed(cod).index)
    assert audit.overfed(cod)["body_weights"].max() == pytest.approx(649 / 17, rel=1e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("mirror")
def test_every_catalogued_table_of_measurements_is_audited(monkeypatch):
    opened, fetch = set(), catalog.fetch
    monkeypatch.setattr(catalog, "fetch", lambda name: opened.add(name) or fetch(name))
    tables = catalogued.real_tables()
    assert set(catalog.entries()) - opened == {"imr-taxa", "ices-uploads"}  # lists of names
    totals = tables["Capelin survey's own totals"]
    (shifted,) = audit.findings(totals)
    assert set(totals["year"].iloc[list(shifted.rows)]) == {2018}
