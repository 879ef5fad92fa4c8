"""Tables whose columns already have types: DataFrames and Parquet files."""

import io
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from helpers.data.reader import limits
from helpers.data.reader.cells import EXACT, Cells, RawTable, as_text
from helpers.data.reader.messages import listed, quote
from helpers.errors import InputError

PARQUET = b"PAR1"


def from_frame(
    frame: pd.DataFrame, where: str, *, text: Collection[str] = (), skipped: Collection[str] = ()
) -> RawTable:
    """Rows count from 1. An index comes first, with no header unless it has a name.

    The ``text`` columns are categorical only to save memory. The ``skipped`` ones are not in it.
    """
    limits.check(where, rows=len(frame), columns=frame.shape[1])
    names = [
        " ".join(map(as_text, name)).strip() if isinstance(name, tuple) else as_text(name)
        for name in frame.columns
    ]
    # pandas calls a header that was empty in its file "Unnamed: 0".
    names = ["" if name.startswith("Unnamed: ") else name for name in names]
    pairs = [(name, frame.iloc[:, i]) for i, name in enumerate(names)]
    for level, label in reversed(list(enumerate(frame.index.names))):
        counts_rows = label is None and frame.index.equals(pd.RangeIndex(len(frame)))
        if not counts_rows and (label is None or as_text(label) not in names):
            pairs.insert(0, (as_text(label), frame.index.get_level_values(level).to_series()))
    if not pairs:
        raise InputError(f"{where}: the table has no columns.")
    limits.check(where, size=sum(_unpacked_size(values) for _, values in pairs))
    columns = [_cells(name, values) for name, values in pairs]
    columns = [replace(cells, levels=None) if cells.header in text else cells for cells in columns]
    raw = RawTable(where, columns, 1 + np.arange(len(frame)), separator=",")
    if skipped:
        raw.warnings.append(
            f"{where}: left out {listed([quote(name) for name in skipped])}, whose cells are not "
            "single numbers or words."
        )
    return raw


def from_parquet(data: bytes, where: str) -> RawTable:
    import pyarrow.parquet as pq

    try:
        layout = pq.read_metadata(io.BytesIO(data))
        limits.check(where, rows=layout.num_rows, columns=layout.num_columns)
        groups = [layout.row_group(i) for i in range(layout.num_row_groups)]
        chunks = [group.column(i) for group in groups for i in range(group.num_columns)]
        limits.check(
            where,
            cells=sum(chunk.num_values for chunk in chunks),
            size=sum(chunk.total_uncompressed_size for chunk in chunks),
        )
        fields = [layout.schema.column(i) for i in range(layout.num_columns)]
        limits.check(where, size=layout.num_rows * sum(max(field.length, 0) for field in fields))
        # Text stays a dictionary until its unpacked size is known. Lists and the like are no data.
        flat = [field.name for field in fields if field.path == field.name]
        stored = layout.schema.to_arrow_schema()
        text = [field.name for field in stored if not pa.types.is_dictionary(field.type)]
        file = pq.ParquetFile(io.BytesIO(data), read_dictionary=flat)
        frame = file.read(flat, use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{where}: the Parquet file is damaged or cut short.") from error
    skipped = [name for name in stored.names if name not in flat]
    return from_frame(frame, where, text=text, skipped=skipped)


def _unpacked_size(values: pd.Series) -> int:
    """The text that a categorical column stands for, which may be far more than it stores."""
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return 0
    lengths = np.array([*(len(str(level)) for level in values.cat.categories), 0])
    return int(lengths[values.cat.codes].sum())


def _cells(header: str, values: pd.Series) -> Cells:
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = Cells.of(header, [None, *values.cat.categories])
        names = tuple(map(as_text, values.cat.categories))
        return replace(levels.take(values.cat.codes.to_numpy(int) + 1), levels=names)
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        if values.dtype == np.float32:  # 0.1 and not 0.10000000149
            numbers = pa.array(values.to_numpy()).cast(pa.string()).cast(pa.float64()).to_numpy()
        if values.dtype.kind == "f" or not (np.abs(numbers) >= EXACT).any():
            return Cells.of_numbers(header, numbers)
    return Cells.of(header, values.tolist())
