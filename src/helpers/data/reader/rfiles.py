"""R's .rds, .rda and .RData files. Only data frames and matrices are taken, and nothing is run."""

import functools
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType
from rdata.parser._xdr import ParserXDR

from helpers.data.reader import frames, limits
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import quote
from helpers.data.schema import Schema
from helpers.errors import InputError

STRING = RObjectType.CHAR.value
# R reads text that is marked as Latin-1 as Windows-1252.
MARKED = {
    int(CharFlags.UTF8): "utf-8",
    int(CharFlags.LATIN1): "cp1252",
    int(CharFlags.ASCII): "ascii",
}


class _Parser(ParserXDR):
    """rdata's parser, held to the limits. Equal strings share one object, which saves memory."""

    def __init__(self, data: bytes, where: str) -> None:
        compact = {
            name: functools.partial(self._expand, name, constructor)
            for name, constructor in DEFAULT_ALTREP_MAP.items()
        }
        super().__init__(memoryview(data), expand_altrep=True, altrep_constructor_dict=compact)
        self.data, self.where = data, where
        self.cells = self.objects = 0
        self.strings: dict[bytes, RObject] = {}
        self.kinds: dict[bytes, RObject] = {}

    def _spend(self, length: int) -> None:
        self.cells += max(length, 0)
        limits.check(self.where, rows=length, cells=self.cells)

    def _expand(self, name: bytes, constructor: Callable, state: RObject) -> Any:
        if name.startswith(b"compact"):  # 1:1e9 is stored as three numbers
            self._spend(int(state.value[0]))
        elif name == b"deferred_string":
            self._count(len(state.value[0].value))
        return constructor(state)

    def _count(self, objects: int) -> None:
        self.objects += objects
        if self.objects > limits.ROWS:
            raise InputError(
                f"{self.where}: too large; the limit is {limits.ROWS:,} different strings and "
                "objects in an R file. Save the table alone, or as CSV or Parquet."
            )

    def _next_length(self) -> int:
        return struct.unpack_from(">i", self.data, self.file.tell())[0]

    def _parse_array(self, dtype: Any) -> Any:
        self._spend(self._next_length())
        return super()._parse_array(dtype)

    def _parse_vector_value(self, *arguments: Any) -> list[RObject]:
        self._spend(self._next_length())
        return super()._parse_vector_value(*arguments)

    def parse_R_object(self, *arguments: Any, **options: Any) -> RObject:
        start = self.file.tell()
        if options.get("info_int") is not None or self.data[start + 3] != STRING:
            self._count(5)  # these cost several times what a string does
            return super().parse_R_object(*arguments, **options)
        end = start + 8 + max(struct.unpack_from(">i", self.data, start + 4)[0], 0)
        stored = self.data[start:end]
        if stored not in self.strings:
            self._count(1)
            # Strings with the same flags differ only in their bytes, and copying one is quick.
            like = self.kinds.get(stored[:4]) if len(stored) > 8 else None
            if like and end <= len(self.data):
                self.strings[stored] = RObject(like.info, stored[8:], None)
            else:
                self.strings[stored] = super().parse_R_object(*arguments, **options)
                self.kinds[stored[:4]] = self.strings[stored]
        self.file.seek(end)
        return self.strings[stored]


def objects(data: bytes, where: str) -> dict[str, Callable[[Schema], RawTable]]:
    """A reader for each table in the file, also for those in a named list."""
    with _readable(where):
        start = data.index(b"X\n", 0 if data.startswith(b"X") else 5) + 2
        parsed = _Parser(data[start:], where).parse_all()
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
        raise InputError(f"{where}: the R file holds no data frame or matrix.")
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
    return "row.names" in about or ("dimnames" in about and len(about["dim"].value) == 2)


def _vector(item: RObject, encoding: str) -> Any:
    about = _pairs(item.attributes)
    if item.info.type == RObjectType.STR:
        distinct = {id(string): string for string in item.value}
        text = {key: _string(string, encoding) for key, string in distinct.items()}
        return pd.Categorical([text[id(string)] for string in item.value])
    if item.info.type not in (RObjectType.REAL, RObjectType.INT, RObjectType.LGL):
        return None
    values = np.ma.filled(np.ma.asarray(item.value).astype(float), np.nan)
    classes = list(_vector(about["class"], encoding)) if "class" in about else []
    if "levels" in about:
        codes = np.nan_to_num(values).astype(int) - 1
        return _vector(about["levels"], encoding).take(codes, allow_fill=True)
    if "integer64" in classes:  # bit64 keeps its integers in the bits of doubles
        whole = np.asarray(item.value).view("int64")
        return pd.arrays.IntegerArray(whole, whole == np.iinfo("int64").min)
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(values, unit="D" if "Date" in classes else "s", errors="coerce").array
    return pd.array(values, dtype="boolean") if item.info.type == RObjectType.LGL else values


def _string(item: RObject, encoding: str) -> str | None:
    if item.value is None:
        return None
    codec = next((name for flag, name in MARKED.items() if item.info.gp & flag), encoding)
    return item.value.decode("utf-8" if codec == "ANSI_X3.4-1968" else codec)


def _table(item: RObject, encoding: str, where: str, _: Schema) -> RawTable:
    with _readable(where):
        about = _pairs(item.attributes)
        if "row.names" in about:
            names = _vector(about["names"], encoding)
            # A column that is itself a list or a matrix is no data.
            columns = [
                None if "dim" in _pairs(column.attributes) else _vector(column, encoding)
                for column in item.value
            ]
            index = _vector(about["row.names"], encoding)
            index = None if pd.isna(index[:1]).all() else index  # the default is stored as NA, -n
        else:
            index, names = (_vector(side, encoding) for side in about["dimnames"].value)
            height, values = int(about["dim"].value[0]), _vector(item, encoding)
            columns = [values[i * height : (i + 1) * height] for i in range(len(names))]
        frame = pd.DataFrame({i: c for i, c in enumerate(columns) if c is not None}, index)
        frame.columns = pd.Index([names[i] for i in frame.columns])
    return frames.from_frame(frame, where)
