"""R's .rds, .rda and .RData files. Only tables are taken, and nothing is run."""

import functools
import warnings
import zoneinfo
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObject, RObjectType

from helpers.data.reader import frames, headers, limits
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import quote
from helpers.data.reader.rparser import Parser, numbers_of
from helpers.data.schema import Schema
from helpers.errors import InputError

# R reads text that is marked as Latin-1 as Windows-1252.
MARKED = {
    int(CharFlags.UTF8): "utf-8",
    int(CharFlags.LATIN1): "cp1252",
    int(CharFlags.ASCII): "ascii",
}


def objects(data: bytes, where: str) -> dict[str, Callable[[Schema], RawTable]]:
    """A reader for each table in the file, also for those in a named list."""
    with _readable(where):
        start = data.index(b"X\n", 0 if data.startswith(b"X") else 5) + 2
        parsed = Parser(data[start:], where).parse_all()
        encoding = parsed.extra.encoding or "utf-8"
        stored = {"": parsed.object} if start == 2 else _pairs(parsed.object)
        tables = {}
        for name, item in stored.items():
            if _is_table(item):
                tables[name] = item
            elif item.info.type == RObjectType.VEC and "names" in (
                about := _pairs(item.attributes)
            ):
                inner = zip(_vector(about["names"], encoding), item.value, strict=True)
                tables |= {f"{name}${k}".lstrip("$"): v for k, v in inner if _is_table(v)}
    if not tables:
        raise InputError(f"{where}: the R file holds no data frame, matrix or time series.")
    return {
        name: functools.partial(
            _table, item, encoding, where + f", object {quote(name)}" * bool(name)
        )
        for name, item in tables.items()
    }


@contextmanager
def _readable(where: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            f"{where}: the R file does not state the encoding of its text. "
            "In R, apply enc2utf8() to the text columns and save it again."
        ) from None
    except Exception as error:  # rdata has no error type of its own
        raise InputError(
            f"{where}: the R file is damaged, or holds objects that cannot be read. "
            "In R, save the table alone with saveRDS() or write.csv()."
        ) from error


def _pairs(node: RObject | None) -> dict[str, RObject]:
    """A pairlist, which is how R stores a workspace and an object's attributes."""
    pairs = {}
    while node is not None and node.info.type == RObjectType.LIST and node.tag is not None:
        symbol = node.tag.referenced_object or node.tag
        pairs[symbol.value.value.decode(errors="replace")], node = node.value
    return pairs


def _is_table(item: RObject) -> bool:
    about = _pairs(item.attributes)
    is_matrix = "dimnames" in about and len(about["dim"].value) == 2
    return "row.names" in about or is_matrix or "tsp" in about


def _vector(item: RObject, encoding: str) -> Any:
    about = _pairs(item.attributes)
    if item.info.type == RObjectType.STR:
        distinct = {id(string): string for string in item.value}
        text = {key: _string(string, encoding) for key, string in distinct.items()}
        return pd.Categorical([text[id(string)] for string in item.value])
    if item.info.type not in (RObjectType.REAL, RObjectType.INT, RObjectType.LGL):
        return None
    values = numbers_of(item)
    classes = list(_vector(about["class"], encoding)) if "class" in about else []
    if "levels" in about:
        codes = np.nan_to_num(values).astype(int) - 1
        levels = _vector(about["levels"], encoding)
        return levels.take(codes, allow_fill=True).set_categories(list(levels.dropna().unique()))
    if "integer64" in classes:  # bit64 keeps its integers in the bits of doubles
        whole = np.asarray(item.value).view("int64")
        return pd.arrays.IntegerArray(whole, whole == np.iinfo("int64").min)
    if "Date" in classes:
        return pd.to_datetime(values, unit="D", errors="coerce").array
    if "POSIXct" in classes:
        times = pd.to_datetime(values, unit="s", errors="coerce", utc=True)
        return times.tz_convert(_zone(about, encoding)).tz_localize(None).array
    return pd.array(values, dtype="boolean") if item.info.type == RObjectType.LGL else values


def _zone(about: dict[str, RObject], encoding: str) -> zoneinfo.ZoneInfo | None:
    """The time zone in which R prints a time, if the file states one that is known."""
    try:
        return zoneinfo.ZoneInfo(_vector(about["tzone"], encoding)[0])
    except (KeyError, ValueError, TypeError, OSError):
        return None


def _string(item: RObject, encoding: str) -> str | None:
    if item.value is None:
        return None
    codec = next((name for flag, name in MARKED.items() if item.info.gp & flag), encoding)
    return item.value.decode("utf-8" if codec == "ANSI_X3.4-1968" else codec)


def _columns(name: str, item: RObject, encoding: str) -> Iterator[tuple[str, Any, RObject]]:
    """The name, values and object of each column in a data frame, a matrix or a vector.

    One that is nested in another is named as by R's ``write.csv``: "counts.a", or for the single
    column that ``scale()`` leaves, just "counts". A list has no values.
    """
    about = _pairs(item.attributes)

    def inner(part: object) -> str:
        return ".".join(filter(None, [name, "" if pd.isna(part) else str(part)]))

    if "row.names" in about:
        for part, column in zip(_vector(about["names"], encoding), item.value, strict=True):
            yield from _columns(inner(part), column, encoding)
        return
    values = _vector(item, encoding)
    height, width, *deeper = [*map(int, about["dim"].value), 1] if "dim" in about else (0, 1, 1)
    if values is None or len(deeper) > 1:
        yield name, None, item
    elif width == 1 and (name or "dimnames" not in about):
        yield name or "value", values, item
    else:
        names = _vector(about["dimnames"].value[1], encoding) if "dimnames" in about else None
        for i in range(min(width, limits.COLUMNS + 1)):  # one too many is refused
            part = f"{'' if name else 'V'}{i + 1}" if names is None else names[i]
            yield inner(part), values[i * height : (i + 1) * height], item


def _index(about: dict[str, RObject], length: int, encoding: str) -> pd.Index | None:
    """The row names, or the times of a time series."""
    if "tsp" in about:
        start, _, frequency = about["tsp"].value
        times = start + np.arange(length) / frequency
        return pd.Index(times, name="year" if frequency == 1 else "time")
    names = about["row.names"] if "row.names" in about else about["dimnames"].value[0]
    index = _vector(names, encoding)
    if index is None or pd.isna(index[:1]).all():  # the default is stored as NA, -n
        return None
    return pd.Index(np.asarray(index))


def _table(item: RObject, encoding: str, where: str, schema: Schema) -> RawTable:
    with _readable(where):
        found = list(_columns("", item, encoding))
        kept = [column for column in found if column[1] is not None]
        index = _index(_pairs(item.attributes), len(kept[0][1]), encoding)
        frame = pd.DataFrame(dict(enumerate(values for _, values, _ in kept)), index)
        frame.columns = pd.Index([name for name, _, _ in kept])
        text = [name for name, _, column in kept if column.info.type == RObjectType.STR]
        unzoned = [name for name, _, column in kept if _lacks_zone(column, encoding)]
    skipped = [name for name, values, _ in found if values is None]
    raw = frames.from_frame(frame, where, text=text, skipped=skipped)
    used = headers.match(raw.headers, schema).positions.values()
    for i, cells in enumerate(raw.columns):
        place = f"{where}, column {quote(cells.header)}"
        if cells.header in unzoned and (schema.open or i in used):
            raw.warnings.append(
                f"{place}: the times state no known time zone, and are given in UTC."
            )
        whole = cells.matches(r"-?[1-9]\d{0,14}|0|").all() and cells.filled().any()
        if cells.header in text and schema.open and i not in used and whole:
            raw.warnings.append(
                f"{place}: R holds this as text, but it was read as numbers. For categories, name "
                "it in `factors`."
            )
    return raw


def _lacks_zone(item: RObject, encoding: str) -> bool:
    about = _pairs(item.attributes)
    is_time = "class" in about and "POSIXct" in list(_vector(about["class"], encoding))
    return is_time and _zone(about, encoding) is None
