"""rdata's parser of R's serialisation, held to the reader's limits.

rdata has no public way to bound what a file unfolds to, so this overrides private methods, and the
project pins rdata exactly.
"""

import functools
import io
import struct
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from helpers.data.reader import limits
from helpers.errors import InputError

STRING, RAW = RObjectType.CHAR.value, RObjectType.RAW.value
MARKERS = (250, 252)  # the base namespace and an unbound value, which have no content
HAS_ATTRIBUTES = 1 << 9
WRAPPED = DEFAULT_ALTREP_MAP[b"wrap_real"]


def numbers_of(item: RObject) -> np.ndarray:
    """The values of a vector, with NaN for NA."""
    return np.ma.filled(np.ma.asarray(item.value).astype(float), np.nan)


class Parser(ParserXDR):
    """Equal strings share one object, which saves memory."""

    def __init__(self, data: bytes, where: str) -> None:
        compact = {
            name: functools.partial(self._expand, name, constructor)
            for name, constructor in {**DEFAULT_ALTREP_MAP, b"wrap_list": WRAPPED}.items()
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
            count, start, step = state.value
            self._spend(int(count))
            # rdata cuts a falling sequence short, so it gives only the type here.
            info, _ = constructor(replace(state, value=np.array([1, start, 1])))
            return info, start + step * np.arange(int(count))
        if name == b"deferred_string":  # as.character() of numbers, whose NA rdata would spell out
            numbers = numbers_of(state.value[0])
            self._count(len(numbers))
            known = replace(state.value[0], value=np.nan_to_num(numbers))
            info, strings = constructor(replace(state, value=(known, state.value[1])))
            for i in np.flatnonzero(np.isnan(numbers)):
                strings[i].value = None
            return info, strings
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

    def _skipped(self, *arguments: Any) -> RObject:
        """Pass over what rdata does not know, as in a fitted model that was saved beside a table."""
        self._count(5)
        flags = self.parse_int()
        if flags & 0xFF == RAW:
            self.file.seek(max(self.parse_int(), 0), io.SEEK_CUR)
            if flags & HAS_ATTRIBUTES:
                self.parse_R_object(*arguments)
        return RObject(parse_r_object_info(RObjectType.NILVALUE.value), None, None)

    def parse_R_object(self, *arguments: Any, **options: Any) -> RObject:
        start = self.file.tell()
        if not options.get("info_int") and self.data[start + 3] in (RAW, *MARKERS):
            return self._skipped(*arguments)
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
