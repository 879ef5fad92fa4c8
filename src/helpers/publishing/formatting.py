"""Tables as a spreadsheet should get them."""

from pathlib import Path

import pandas as pd


def _inert(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets the apostrophe that marks text."""
    if isinstance(value, str) and (
        value.lstrip().startswith((*"=+-@",)) or value[:1] in ("\t", "\r")
    ):
        return "'" + value
    return value


def csv_text(frame: pd.DataFrame) -> str:
    """A table as CSV in which no label can act as a formula."""
    safe = frame.copy()
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        safe[column] = frame[column].astype(object).map(_inert)
    return str(safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n"))


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write ``csv_text``. Excel reads letters such as æ only behind a byte-order mark."""
    text = csv_text(frame)
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
