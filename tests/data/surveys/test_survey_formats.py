"""What each format's fields mean, and that both give one survey."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import catalog
from helpers.data.surveys import read_survey, taxa
from helpers.models.evacuation.rations import Feeding

SIZE = "<individualweight>0.22</individualweight><length>0.29</length>"
CAPELIN = "<prey><preycategory>162035</preycategory><totalweight>0.004</totalweight></prey>"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "survey.xml").write_bytes(text.encode(encoding))
        return read_survey(tmp_path / "survey.xml")

    return read


def cod(*insides):
    return "".join(f'<individual specimenid="{n}">{x}</individual>' for n, x in enumerate(insides))


def fates(survey):
    return survey.left_out().set_index("fate")["fish"].to_dict()


@pytest.mark.parametrize("unidentified", ["apart", "shared"])
def test_one_survey_gives_one_answer_in_both_formats(
    read, invented, as_biotic, as_ices, unidentified
):
    surveys = read(as_biotic(invented)), read_survey(as_ices(invented))
    first, second = (
        Feeding(each.stomachs(), 4, unidentified=unidentified).estimate(
            50, np.random.default_rng(1)
        )
        for each in surveys
    )
    pd.testing.assert_frame_equal(first.ages, second.ages, rtol=1e-12)
    for survey in surveys:
        assert survey.warnings == ()
        found = survey.stomachs()
        np.testing.assert_allclose(found["prey_g"], [row[-1].get("capelin", 0) for row in invented])
        np.testing.assert_allclose(found["stomach_g"], [sum(row[-1].values()) for row in invented])
        assert found["length_cm"].tolist() == [row[2] for row in invented]


def test_the_real_surveys_agree_with_the_reference(mirror, reference):
    survey = read_survey(*(catalog.fetch(f"winter-survey-{year}") for year in (2019, 2020)))
    stomachs, known = survey.stomachs(), pd.read_csv(reference / "survey-stomachs/totals.csv")
    years = stomachs.assign(empty=stomachs["stomach_g"] == 0).groupby("year")
    counts = [years["haul"].nunique(), years.size(), years["empty"].sum()]
    np.testing.assert_array_equal(np.transpose(counts), known[["hauls", "stomachs", "empty"]])
    np.testing.assert_allclose(years["stomach_g"].sum(), known["total_g"], rtol=1e-7)
    for prey in ("capelin", "shrimp", "teleostei"):
        grams = survey.stomachs("torsk", prey).groupby("year")["prey_g"].sum()
        np.testing.assert_allclose(grams, known[f"{prey}_g"], rtol=1e-7)
    known = pd.read_csv(reference / "survey-stomachs/capelin_at_4_degrees.csv")
    found = known[["year", "age"]].merge(Feeding(stomachs, 4).by_age())
    assert found["fish"].tolist() == known["fish"].tolist()
    np.testing.assert_allclose(found["kg_per_predator"], known["kg_per_predator"], rtol=1e-4)
    assert (len(survey.hauls), survey.warnings, survey.doubts()) == (48 + 529, (), [])


def test_the_real_ices_export_has_the_published_counts_and_faults(mirror):
    survey = read_survey(catalog.fetch("ices-prey"))
    assert (len(survey.hauls), len(survey.fish)) == (904, 8886)
    assert (survey.fish["left_out"] != "regurgitated").sum() == 8559  # as stomachr reports
    assert survey.left_out()["fish"].sum() == 2055
    (weights,) = [text for text in survey.warnings if "in kg and not g" in text]
    (lengths,) = [text for text in survey.warnings if "in mm and not cm" in text]
    assert (weights.count("(DK)"), weights.count("upload")) == (5, 5)
    assert (lengths.count("(BE)"), lengths.count("upload")) == (2, 2)


def test_each_kind_of_biotic_stomach(read, biotic):
    age = '<agedetermination agedeterminationid="{}"><age>{}</age></agedetermination>'.format
    fish = cod(
        SIZE + "<preferredagereading>2</preferredagereading>" + age(1, 9) + age(2, 3) + CAPELIN,
        SIZE + age(10, 9) + age(2, 3) + "<prey><totalweight>0</totalweight></prey>",
        SIZE + age(1, 3) + "<stomachfillfield>6</stomachfillfield><prey/>",
        SIZE + CAPELIN + CAPELIN.replace("<prey>", "<prey><source>2</source>"),
        "<length>0.29</length>" + CAPELIN,
        "<individualproducttype>4</individualproducttype>" + SIZE + CAPELIN,  # gutted
        SIZE + age(1, 3),
        SIZE + "<prey><preycategory>162035</preycategory></prey>",
        SIZE + CAPELIN.replace("0.004", "0.4"),
    )
    survey = read(biotic(fish))
    assert fates(survey) == {
        "not examined": 1, "prey not weighed": 1, "impossible size": 1,
        "no weight": 2, "no age": 1, "used": 3,
    }  # fmt: skip
    stomachs = survey.stomachs()
    assert stomachs["prey_g"].tolist() == [4, 0, 0, 4, 4, 4]
    assert stomachs["age"].dropna().tolist() == [3, 3, 3]
    assert stomachs["everted"].tolist().index(True) == 2
    assert set(stomachs["length_cm"]) == {29}
    assert stomachs["per_nmi"].tolist() == pytest.approx([12 / 0.5 / 6] * 6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_version_3_under_missions_in_any_encoding(read, biotic, encoding):
    stations = cod(SIZE + CAPELIN), "<!-- blåkveite -->"
    missions = [biotic(*stations, number=number, version="3") for number in (1, 2)]
    head = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    survey = read(f"{head}<missions>{''.join(missions)}</missions>", encoding)
    assert (survey.hauls["haul"].nunique(), survey.stomachs()["haul"].nunique()) == (4, 2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.29", "0,29", 'line 2, <length>: found "0,29"'),
        ("0.004", "NaN", "<totalweight>"),
        ("2021-02-03Z", "3.2.2021", "a date such as"),
        ("v3.1", "v1.4", "Biotic 3 and 3.1"),
        ("serialnumber", "serialno", "serialnumber"),
        ('specimenid="1"', 'specimenid="0"', "more than once"),
    ],
)
def test_faults_in_biotic_are_named(read, biotic, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(biotic(cod(SIZE + CAPELIN, SIZE)).replace(old, new))


def test_each_kind_of_ices_stomach(as_ices):
    fish = [(1, 3, 30, 250, {"capelin": 5})] * 8
    predators = {
        "Regurgitated": [-9, 1, 0, 0, 0, 0, 0, 0],
        "Number": [1, 1, 3, 1, 1, 1, 1, 1],
        "Age": [3, 3, 3, -9, 3, 3, 3, 3],
        "IndWgt": [250, 250, 250, 250, -9, 250, 250, 250],
    }
    prey = {"Weight": [5, 5, 5, 5, 5, -9, None, 5], "AphiaIDPrey": [126735] * 6 + [None] * 2}
    changes = {
        "PredatorInformation": lambda table: table.assign(**predators),
        "PreyInformation": lambda table: table.assign(**prey),
    }
    survey = read_survey(as_ices(fish, **changes))
    left_out = dict.fromkeys(
        ["regurgitated", "pooled", "prey not weighed", "no weight", "no age"], 1
    )
    assert (fates(survey), survey.warnings) == (left_out | {"used": 3}, ())
    assert survey.stomachs()[["stomach_g", "prey_g"]].to_numpy()[-2:].tolist() == [[0, 0], [5, 0]]
    norway = as_ices(fish, File_information=lambda table: table.assign(Country="NO"), **changes)
    assert "pooled" not in fates(read_survey(norway))


def test_codes_that_a_spreadsheet_gave_thousands_marks(invented, as_ices):
    plain = read_survey(as_ices(invented)).items

    def marked(prey):
        return prey.assign(AphiaIDPrey=prey["AphiaIDPrey"].map("{:,}".format))

    assert read_survey(as_ices(invented, PreyInformation=marked)).items.equals(plain)


def test_numbers_that_only_look_like_gaps_are_kept(invented, as_ices):
    def unknown(prey):
        return prey.assign(AphiaIDPrey=prey["AphiaIDPrey"].replace(11676, 999999).astype(float))

    survey = read_survey(as_ices(invented, PreyInformation=unknown))
    assert -9 in survey.hauls["lon"].tolist()
    assert "AphiaID 999999" in survey.doubts()[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"HaulInformation": lambda table: table[1:]}, "HaulInformation.csv lacks"),
        ({"PredatorInformation": lambda table: pd.concat([table, table])}, "more than one row"),
        ({"PreyInformation": lambda table: table.assign(UnitWgt="oz")}, 'found "oz"'),
        ({"PreyInformation": lambda table: table.drop(columns="UnitWgt")}, "UnitWgt"),
    ],
)
def test_faults_in_an_export_are_named(invented, as_ices, change, cause):
    with pytest.raises(InputError, match=cause):
        read_survey(as_ices(invented, **change))


@pytest.mark.parametrize(
    ("ices", "length", "weight", "food", "finding"),
    [
        (True, 10, 1, 1, "lengths seem to be in mm and not cm"),
        (True, 1, 0.001, 1, "weights seem to be in kg and not g"),
        (True, 0.01, 1, 1, "lengths seem to be in m and not cm"),
        (True, 10, 1000, 1, "wrong unit"),
        (False, 100, 1, 1, "lengths seem to be in cm and not m"),
        (False, 1, 1000, 1, "weights seem to be in g and not kg"),
        (False, 1, 1, 1000, "prey are far too heavy"),
    ],
)
def test_a_wrong_unit_is_named_and_not_used(
    read, invented, as_biotic, as_ices, ices, length, weight, food, finding
):
    fish = [
        (haul, age, cm * length, g * weight, {name: x * food for name, x in eaten.items()})
        for haul, age, cm, g, eaten in invented
    ]
    survey = read_survey(as_ices(fish)) if ices else read(as_biotic(fish))
    assert set(survey.fish["left_out"]) == {"wrong unit"}
    with pytest.raises(InputError, match=f"(?s)48 wrong unit.*{finding}"):
        survey.stomachs()


@pytest.mark.parametrize("name", ["Lodde", "mallotus  villosus", "162035", "126735", "TSN 162035"])
def test_a_prey_by_any_name(read, biotic, name):
    assert read(biotic(cod(SIZE + CAPELIN))).stomachs("Gadus morhua", name)["prey_g"].item() == 4


def test_names_that_are_not_there(read, biotic):
    survey = read(biotic(cod(SIZE + CAPELIN)))
    with pytest.raises(InputError, match='Is it "capelin"'):
        survey.stomachs("cod", "capelyn")
    with pytest.raises(InputError, match=r"no stomach of haddock.*stomachs of cod \(1\)"):
        survey.stomachs("hyse")
    assert survey.doubts("cod", "sild") == ["No stomach of cod holds identified herring."]
    assert "none of the species under it" in survey.doubts("cod", "redfish")[1]


def test_an_unknown_code_is_reported_until_the_user_places_it(read, biotic):
    survey = read(biotic(cod(SIZE + CAPELIN + CAPELIN.replace("162035", "4242"))))
    assert survey.groups().tolist() == ["capelin", "other"]
    assert "50 % of the food" in survey.doubts()[0]
    assert "TSN 4242" in survey.doubts()[0]
    own = pd.DataFrame({"prey": ["4242", "lodde"], "group": "forage"})
    placed = replace(survey, prey_groups=own)
    assert (placed.stomachs("cod", "forage")["prey_g"].item(), placed.doubts()) == (8, [])


def test_no_name_or_code_has_two_meanings():
    words = [
        word.casefold() for each in taxa.table().values() for word in {*each.names, *each.codes}
    ]
    assert [word for word in set(words) if words.count(word) > 1] == []
    assert len({each.group for each in taxa.table().values()}) == 12
