"""A simulated winter survey, written as NMD Biotic XML.

The figures are round ones, and are not tuned to the real survey.
"""

import numpy as np
import pandas as pd
from lxml import etree

NAMESPACE = "http://www.imr.no/formats/nmdbiotic/v3.1"
COD, CAPELIN, SHRIMP, UNIDENTIFIED = 164712, 162035, 96967, 161105  # TSN codes
OTHER_FISH, KRILL, WORMS = 164744, 95500, 64358
DIET = [CAPELIN, OTHER_FISH, SHRIMP, KRILL, WORMS]
EMPTY = 0.25  # the share of empty stomachs
FULLNESS = 0.015  # the mean content of the others, as a share of body weight
DIGESTED = 0.4  # the share of the fish prey that is past recognition


def abundance(years: tuple[int, ...] = (2019, 2020)) -> pd.DataFrame:
    """A stock of 600 million cod at age 3, which falls by two fifths with each age."""
    table = pd.MultiIndex.from_product([years, range(3, 9)], names=["year", "age"]).to_frame(False)
    return table.assign(numbers_millions=np.round(600 * 0.6 ** (table["age"] - 3)))


def document(years: tuple[int, ...] = (2019, 2020), hauls: int = 40) -> bytes:
    """A mission for each year, with a stomach from one cod of each age in every haul."""
    rng = np.random.default_rng(14)
    root = etree.Element(f"{{{NAMESPACE}}}missions", nsmap={None: NAMESPACE})
    for year in years:
        keys = {"missiontype": 4, "startyear": year, "platform": 1, "missionnumber": 1}
        mission = _add(root, "mission", keys, missiontypename="SIMULATED", callsignal="none",
                       platformname="none")  # fmt: skip
        for serial in range(1, hauls + 1):
            station = _add(
                mission, "fishstation", {"serialnumber": serial}, stationstartdate=f"{year}-02-15Z",
                latitudestart=rng.uniform(71.5, 75), longitudestart=rng.uniform(20, 40),
                bottomdepthstart=rng.uniform(150, 400), gear=3271, distance=0.8,
            )  # fmt: skip
            _catch(station, rng)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _add(parent: etree._Element, tag: str, keys: dict, **fields: object) -> etree._Element:
    element = etree.SubElement(
        parent, f"{{{NAMESPACE}}}{tag}", {k: str(v) for k, v in keys.items()}
    )
    for name, value in fields.items():
        text = (
            np.format_float_positional(value, 4, False, False, "-")
            if isinstance(value, float)
            else str(value)
        )
        etree.SubElement(element, f"{{{NAMESPACE}}}{name}").text = text
    return element


def _catch(station: etree._Element, rng: np.random.Generator) -> None:
    """Cod of one haul have eaten alike, and the small ones eat no fish."""
    plenty, count = rng.lognormal(0, 1), int(rng.integers(8, 200))
    ages = np.arange(1, 9)
    length_cm = np.round((2 + 10 * ages) * rng.lognormal(0, 0.08, len(ages)))
    weight_kg = 8e-6 * length_cm**3 * rng.lognormal(0, 0.1, len(ages))
    cod = _add(station, "catchsample", {"catchsampleid": 1}, catchcategory=COD,
               catchweight=count * weight_kg.mean(), catchcount=count)  # fmt: skip
    for number, (code, kg) in enumerate({CAPELIN: plenty, SHRIMP: rng.gamma(2, 2)}.items(), 2):
        _add(station, "catchsample", {"catchsampleid": number}, catchcategory=code, catchweight=kg)
    for age, length, weight in zip(ages, length_cm, weight_kg, strict=True):
        fish = _add(
            cod, "individual", {"specimenid": age}, individualweight=weight, length=length / 100
        )
        _add(fish, "agedetermination", {"agedeterminationid": 1}, age=age)
        if rng.random() < EMPTY:
            _add(fish, "prey", {"preysampleid": 1}, totalweight=0)
            continue
        odds = np.array(
            [2 * plenty * (length > 20), length / 60 * (length > 30), 1, 20 / length, 0.3]
        )
        for number, code in enumerate(rng.choice(DIET, 2, p=odds / odds.sum()), 1):
            hidden = code in (CAPELIN, OTHER_FISH) and rng.random() < DIGESTED
            _add(fish, "prey", {"preysampleid": number}, preycategory=UNIDENTIFIED if hidden else code,
                 totalweight=weight * rng.exponential(FULLNESS / 2))  # fmt: skip
