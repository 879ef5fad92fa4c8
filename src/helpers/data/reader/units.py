"""Whether a unit in a header is the one that a column expects. Nothing is ever converted."""

import re
import unicodedata

from helpers.data.schema import Column

SPELLINGS = (
    "mg, milligrams",
    "g, gr, gram, grams, grammes, г",
    "kg, kilo, kilos, kilogram, kilograms, kilogrammes, кг",
    "t, ton, tons, tonn, tonne, tonnes, metric tons, т",
    "kt, kilotonnes, kilotons, thousand tonnes, thousand tons, thousand t, 1000 t, 1000 tonnes, "
    "1000 tons, 1000 tonn, 10^3 t, 10^3 tonnes, 10e3 t, 000 t, 000 tonnes, тыс т",
    "million tonnes, million tons, million t, mill t, 10^6 t, 10^6 tonnes, млн т",
    "lb, lbs, pounds",
    "thousands, thousand, 1000, 1000s, 000s, 10^3, 1e3, тыс",
    "millions, million, mill, mln, 10^6, 1e6, млн",
    "billions, billion, bn, 10^9, 1e9, 10e9, млрд",
    "mm, millimetres, millimeters, мм",
    "cm, centimetres, centimeters, см",
    "m, metre, metres, meter, meters, м",
    "km, kilometres, kilometers, км",
    "nmi, nm, nautical miles, nautical mile",
    "ft, feet",
    "m2, m^2, square metres",
    "km2, km^2, sq km, square kilometres, square kilometers",
    "c, °c, °с, oc, deg c, degrees c, celsius, degrees celsius",
    "f, °f, deg f, fahrenheit",
    "k, kelvin",
    "degrees, deg, °, dd, decimal degrees, wgs84",
    "degrees east, °e, e, deg e",
    "degrees north, °n, n, deg n",
    "years, year, y, yr, yrs, år, лет",
    "months, month",
    "days, day, d",
    "per year, /year, /yr, /y, 1/year, 1/yr, 1/y, year-1, yr-1, y-1, year^-1, yr^-1",
    "per month, /month, 1/month",
    "%, percent, per cent, pct, 0-100",
    "share, fraction, proportion, 0-1, 0 to 1",
)
# A general spelling will do for these.
BROADER = {"degreeseast": "degrees", "degreesnorth": "degrees", "c": "degrees"}


def _plain(unit: str) -> str:
    unit = re.sub("[⁰¹²³⁴-⁹]+", r"^\g<0>", unit) if unit.startswith("10") else unit
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    return re.sub(r"^in\s|[\s._'’]", "", re.sub("[−–]", "-", unit))


KNOWN = {_plain(word): _plain(line.split(",")[0]) for line in SPELLINGS for word in line.split(",")}


def canonical(unit: str) -> str:
    return KNOWN.get(_plain(unit), _plain(unit))


def is_known(unit: str) -> bool:
    return _plain(unit) in KNOWN


def expected(column: Column) -> str:
    """The unit that a column must be in; empty if any will do."""
    if not column.unit and column.kind == "number" and column.at_most == 1:
        return "0 to 1"
    return "" if column.kind == "label" or column.unit.startswith("any") else column.unit


def agrees(unit: str, column: Column) -> bool:
    """Whether values stated to be in ``unit`` can be used as they are."""
    wanted = expected(column)
    if not wanted or _plain(unit) in ("", "-"):
        return True
    # "kg" will do for "kg per cod", and so will "kg/cod".
    per_fish = r"(?i)\s*(per |/)\s*(cod|fish|predator|stomach|individual|ind)\b.*"
    found, wanted = (canonical(re.sub(per_fish, "", text)) for text in (unit, wanted))
    return found in (wanted, BROADER.get(wanted)) or (wanted, found) in (
        ("degrees", "degreeseast"),
        ("degrees", "degreesnorth"),
    )
