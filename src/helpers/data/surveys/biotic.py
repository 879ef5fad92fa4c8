"""NMD Biotic XML, versions 3 and 3.1, read one station at a time.

The schema nests mission > fishstation > catchsample > individual > prey, in metres and kg.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from helpers import words
from helpers.data.surveys import survey, taxa
from helpers.errors import InputError

CHUNK = 2**16
STATION_BYTES = 20_000_000  # a station with a thousand fish takes under 1 MB
MOST_RECORDS = 5_000_000  # of hauls, catches, fish and prey together
NAMESPACE = re.compile(r"(\{https?://www\.imr\.no/formats/nmdbiotic/v3(\.\d+)?/?\})?missions?")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
SAFE = {"resolve_entities": False, "load_dtd": False, "no_network": True}
WHOLE, STOMACH, EVERTED = "1", "1", "6"  # codes for product type, prey source and stomach fill


class _Opening:
    """A parser's target that notes the root, and stops at a DTD before any entity is declared."""

    def __init__(self, where: str) -> None:
        self.where, self.root = where, ""

    def doctype(self, *_: object) -> None:
        raise InputError(
            f"{self.where}: the file has a DOCTYPE. DTDs and entities are refused, and Biotic XML "
            "needs neither. Export the file again, or remove that declaration."
        )

    def start(self, tag: str, _: object) -> None:
        self.root = self.root or tag

    def close(self) -> None:
        pass


def root_of(stream: IO[bytes], where: str) -> str:
    """The tag of an XML file's root, with its namespace."""
    opening = _Opening(where)
    parser = etree.XMLParser(target=opening, **SAFE)
    try:
        while not opening.root and stream.tell() < 2**20 and (chunk := stream.read(512)):
            parser.feed(chunk)
    except etree.XMLSyntaxError as error:
        if not opening.root:
            raise InputError(
                f"{where}: this is neither Biotic XML, a zip nor a table of the ICES export "
                f"({error.msg})."
            ) from error
    if not opening.root:
        raise InputError(f"{where}: the file is empty or cut off, or is not XML.")
    if "nmdbiotic" in opening.root and not NAMESPACE.fullmatch(opening.root):
        raise InputError(
            f"{where}: the root is {opening.root}. Only missions in Biotic 3 and 3.1 are read; "
            "export the survey in one of those versions."
        )
    return opening.root


def _stations(stream: IO[bytes], where: str) -> Iterator[Any]:
    tidy = {"remove_blank_text": True, "remove_comments": True, "remove_pis": True}
    parser = etree.XMLPullParser(tag="{*}fishstation", **SAFE, **tidy)
    waiting = 0
    try:
        while chunk := stream.read(CHUNK):
            if (waiting := waiting + len(chunk)) > STATION_BYTES:
                raise InputError(
                    f"{where}: too large; the limit for one station is {STATION_BYTES // 10**6} MB."
                )
            parser.feed(chunk)
            for _, station in parser.read_events():
                yield station
                waiting = 0
                station.clear()
                for done in (station, station.getparent()):
                    while done.getprevious() is not None:
                        del done.getparent()[0]
        parser.close()
    except etree.XMLSyntaxError as error:
        raise InputError(
            f"{where}: the XML is cut off or damaged ({error.msg}). Copy or export it again."
        ) from error


class _Record:
    """An element's fields, by name without the namespace."""

    def __init__(self, element: Any, where: str) -> None:
        self.element, self.where = element, where
        self.space = element.tag[: element.tag.find("}") + 1]
        self.fields = {child.tag: child for child in element}

    def text(self, name: str, default: str = "") -> str:
        field = self.fields.get(self.space + name)
        return default if field is None else (field.text or "").strip() or default

    def number(self, name: str, factor: float = 1, lowest: float = 1e-12) -> float:
        """NaN if it is absent or below ``lowest``. Rounded, since 0.29 × 100 falls below 29."""
        if not (text := self.text(name)):
            return math.nan
        if len(text) > 40 or not NUMBER.fullmatch(text):
            raise self.fault(name, "a number with a decimal point")
        value = round(float(text) * factor, 9)
        return value if value >= lowest else math.nan

    def fault(self, name: str, expected: str) -> InputError:
        line = self.fields[self.space + name].sourceline
        return InputError(
            f'{self.where}, line {line}, <{name}>: found "{self.text(name)[:40]}", '
            f"expected {expected}."
        )

    def each(self, name: str, key: str = "") -> Iterator[tuple[str, "_Record"]]:
        """The records of a kind under this one, each with its identifier or else its position."""
        if self.space + name in self.fields:
            for position, child in enumerate(self.element.iterchildren(self.space + name), 1):
                yield (
                    child.get(key or f"{name}id", str(position)).strip(),
                    _Record(child, self.where),
                )


def read(stream: IO[bytes], where: str) -> survey.Survey:
    """A file that ``root_of`` has passed."""
    rows: dict[str, list[tuple]] = defaultdict(list)
    for element in _stations(stream, where):
        station = _Record(element, where)
        rows["hauls"].append(haul := _haul(station))
        for number, sample in station.each("catchsample"):
            _sample(sample, haul[0], number, rows)
        if sum(map(len, rows.values())) > MOST_RECORDS:
            raise InputError(
                f"{where}: too large; the limit is {MOST_RECORDS:,} records in a file."
            )
    warnings = [
        f"{where}: left out {words.count(len(rows[kind]), 'item')} {kind}."
        for kind in ("of foreign matter", "from outside the stomach")
        if rows[kind]
    ]
    return survey.from_rows(rows, warnings)


def _haul(station: _Record) -> tuple:
    mission = station.element.getparent()
    keys = [mission.get(k, "").strip() for k in ("missiontype", "platform", "missionnumber")]
    start, serial = mission.get("startyear", "").strip(), station.element.get("serialnumber")
    if not (re.fullmatch(r"\d{4}", start) and serial):
        raise InputError(
            f"{station.where}, line {station.element.sourceline}: in Biotic 3 a station has a "
            "serialnumber, and lies in a mission with a startyear. This one does not."
        )
    date = re.match(r"(\d{4})-(0[1-9]|1[0-2])-\d\d", station.text("stationstartdate"))
    if not date and station.text("stationstartdate"):
        raise station.fault("stationstartdate", "a date such as 2020-02-28")
    upload = "-".join([start, *keys])
    ends = [station.number(f"bottomdepth{end}") for end in ("start", "stop")]
    depths = [depth for depth in ends if depth > 0]
    # The hauls that the winter survey's own StoX project uses for its index.
    valid = (
        station.text("gearcondition", "1") in ("1", "2")
        and station.text("samplequality", "1") in ("1", "3")
        and station.text("stationtype") != "2"
    )
    return (
        f"{upload}-{serial.strip()}",
        f"mission {upload}",
        int(date[1] if date else start),
        int(date[2]) if date else math.nan,
        station.number("longitudestart", lowest=-180),
        station.number("latitudestart", lowest=-90),
        sum(depths) / len(depths) if depths else math.nan,
        station.number("distance"),
        station.text("gear"),
        valid,
    )


def _sample(sample: _Record, haul: str, number: str, rows: dict[str, list[tuple]]) -> None:
    code, aphia = sample.text("catchcategory"), sample.text("aphia")
    species = taxa.named(taxa.TSN, code) if code else taxa.named(taxa.APHIA, aphia or "0")
    whole = sample.text("catchproducttype", WHOLE) == WHOLE
    rows["catches"].append((haul, species, sample.number("catchweight", 1, 0) if whole else None))
    individuals = list(sample.each("individual", "specimenid"))
    lengths = [fish.number("length", 100) for _, fish in individuals]
    represents = sample.number("catchcount") / (sum(length > 0 for length in lengths) or math.nan)
    if math.isnan(represents):
        represents = sample.number("catchweight") / sample.number("lengthsampleweight")
    for (specimen, fish), length in zip(individuals, lengths, strict=True):
        name = f"{haul}-{number}-{specimen}"
        whole = fish.text("individualproducttype", WHOLE) == WHOLE
        weight = fish.number("individualweight", 1000) if whole else math.nan
        everted = fish.text("stomachfillfield") == EVERTED
        left_out = _stomach(fish, name, rows)
        rows["fish"].append(
            (name, haul, species, length, weight, _age(fish), represents, everted, left_out)
        )


def _age(fish: _Record) -> float:
    """The preferred reading, or else the one with the lowest number."""
    readings = dict(fish.each("agedetermination"))
    if not readings:
        return math.nan
    chosen = readings.get(
        fish.text("preferredagereading") or min(readings, key=lambda k: k.zfill(9))
    )
    age = math.nan if chosen is None else chosen.number("age", lowest=0)
    if chosen is not None and age % 1 > 0:
        raise chosen.fault("age", "a whole number")
    return age


def _stomach(fish: _Record, name: str, rows: dict[str, list[tuple]]) -> str:
    """Add a fish's prey to ``rows``, and return the reason to leave it out, if there is one."""
    examined, unweighed = False, False
    for _, prey in fish.each("prey", "preysampleid"):
        if prey.text("source", STOMACH) != STOMACH:
            rows["from outside the stomach"].append(())
            continue
        examined = True
        code, grams = prey.text("preycategory"), prey.number("totalweight", 1000, 0)
        if prey.text("preyforeignobject"):
            rows["of foreign matter"].append(())
        elif grams > 0:
            rows["items"].append(
                (name, taxa.named(taxa.TSN, code) if code else taxa.UNNAMED, grams)
            )
        elif code and math.isnan(grams):
            unweighed = True
    return survey.NOT_WEIGHED if unweighed else "" if examined else survey.NOT_EXAMINED
