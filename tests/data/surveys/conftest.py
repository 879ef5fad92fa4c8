"""One invented survey, which can be written in either format."""

import numpy as np
import pandas as pd
import pytest

CODES = {  # TSN and AphiaID
    "cod": (164712, 126436),
    "capelin": (162035, 126735),
    "shrimp": (96967, 107649),
    "herring": (161722, 126417),
    "fish": (161105, 11676),
}


@pytest.fixture
def invented():
    """Rows of haul, age, cm, g, and the grams of each prey."""
    rng, fish = np.random.default_rng(7), []
    for haul in range(1, 9):
        for age in (2, 3, 3, 5, 5, 5):
            cm = int(9 + 10 * age + rng.integers(8))
            eaten = {name: round(rng.uniform(1, cm / 3), 2) for name in list(CODES)[1:]}
            eaten = {name: grams for name, grams in eaten.items() if rng.random() < 0.4}
            fish.append((haul, age, cm, round(0.009 * cm**3), eaten))
    return fish


@pytest.fixture
def biotic():
    """A mission around stations, each given as the XML of its cod."""

    def write(*stations, number=1, version="3.1", fields=""):
        body = "".join(
            f'<fishstation serialnumber="{serial}">{fields}<stationstartdate>2021-02-03Z'
            f"</stationstartdate><latitudestart>7{serial % 9}</latitudestart><longitudestart>30"
            '</longitudestart><distance>0.5</distance><catchsample catchsampleid="1">'
            f"<catchcategory>164712</catchcategory><catchweight>50</catchweight>"
            f"<catchcount>12</catchcount>{fish}</catchsample></fishstation>\n"
            for serial, fish in enumerate(stations, 1)
        )
        return (
            f'<mission xmlns="http://www.imr.no/formats/nmdbiotic/v{version}" missiontype="4" '
            f'startyear="2021" platform="9" missionnumber="{number}">\n{body}</mission>'
        )

    return write


@pytest.fixture
def as_biotic(biotic):
    def write(fish, **options):
        stations = {}
        for number, (haul, age, cm, grams, eaten) in enumerate(fish):
            prey = "".join(
                f'<prey preysampleid="{index}"><preycategory>{CODES[name][0]}</preycategory>'
                f"<totalweight>{weight / 1000:.5f}</totalweight></prey>"
                for index, (name, weight) in enumerate(eaten.items())
            )
            stations[haul] = stations.get(haul, "") + (
                f'<individual specimenid="{number}"><individualweight>{grams / 1000}'
                f"</individualweight><length>{cm / 100}</length>"
                f'<agedetermination agedeterminationid="1"><age>{age}</age></agedetermination>'
                f"{prey or '<prey><totalweight>0</totalweight></prey>'}</individual>"
            )
        return biotic(*stations.values(), **options)

    return write


@pytest.fixture
def as_ices(tmp_path):
    """Write the four files; each keyword is a function that changes one table first."""

    def write(fish, **changes):
        key = ["tblHaulID", "tblPredatorInformationID"]
        predators = pd.DataFrame(
            [(haul, number, *sizes) for number, (haul, *sizes, _) in enumerate(fish, 100)],
            columns=[*key, "Age", "Length", "IndWgt"],
        )
        prey = pd.DataFrame(
            [
                (row[0], number, CODES[name][1], *((1000 * g, "mg") if g < 3 else (g, "g")))
                for number, row in enumerate(fish, 100)
                for name, g in row[-1].items()
            ],
            columns=[*key, "AphiaIDPrey", "Weight", "UnitWgt"],
        )
        hauls = predators[key[:1]].drop_duplicates()
        tables = {
            "File_information": pd.DataFrame({"Country": ["NL"]}),
            "HaulInformation": hauls.assign(
                Year=2021, Month=2, ShootLat=55.5, ShootLong=-8.5 - hauls[key[0]] / 10
            ),
            "PredatorInformation": predators.assign(AphiaIDPredator=126436, Number=1),
            "PreyInformation": prey,
        }
        (folder := tmp_path / "export").mkdir(exist_ok=True)
        for name, table in tables.items():
            table = changes.get(name, lambda same: same)(table.assign(tblUploadID=17))
            table.to_csv(folder / f"{name}.csv", index=False)
        return folder

    return write
