"""Numbers that may be codes for a missing value, told by how far they lie from the others."""

import numpy as np

NINES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
# ICES's -9, more nines, and the ends of the integer types that instruments and NetCDF fill with.
LOW = (*NINES, -9, -9.9, -9.99, -9999.9, -9999.99, -99999.9, -999999, -9999999, -888, -8888)
HIGH = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
ENDS = (-32768, -32767, 32767, 65535, -2147483648, -2147483647, 2147483647)
HUGE = 1e20  # as the fill values 1e20, -1e34, 9.97e36 and -3.4e38
FEW = 8  # so few values may leave a gap as wide as their own range


def usual(values: np.ndarray) -> np.ndarray:
    """Where a value is one that people use as a code."""
    huge = np.isfinite(values) & (np.abs(values) >= HUGE)
    return np.isin(values, (*LOW, *HIGH, *ENDS, -1)) | huge


def nines(values: np.ndarray) -> np.ndarray:
    """Codes such as -999 that lie far below the other values, so not a longitude of -99."""
    coded = np.isin(values, NINES)
    return coded & (values < 5 * np.nanmin(values[~coded], initial=0))


def apart(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where a usual code is surely one, and where it stands apart but could be a measurement."""
    coded, sure = usual(values), nines(values)
    doubtful = np.zeros(len(values), bool)
    found = np.unique(values[coded & ~sure])
    if not len(found):
        return sure, doubtful
    others = values[np.isfinite(values) & ~coded]
    if np.sum(np.abs(found) >= HUGE) > 2:  # then they are measurements
        found = found[np.abs(found) < HUGE]
    for code in found:
        here = values == code
        rest = others if code == -1 else np.append(others, values[values == -1])
        if _is_sure(code, rest):
            sure |= here
        elif _is_doubtful(code, int(here.sum()), rest):
            doubtful |= here
    return sure, doubtful


def _gap(code: float, others: np.ndarray) -> float:
    """How far the code lies outside the others; 0 if that is small beside the code itself."""
    gap = max(others.min() - code, code - others.max())
    return float(gap) if gap > abs(code) / 4 else 0.0


def _is_sure(code: float, others: np.ndarray) -> bool:
    if code == -1 or len(others) < 3:
        return code < -1 and not len(others)
    if code < 0:
        return bool(others.min() >= 0 or _gap(code, others) > np.ptp(others) > 0)
    return bool(code > 5 * np.abs(others).max() and (code > 100 or np.ptp(others) > 1))


def _is_doubtful(code: float, count: int, others: np.ndarray) -> bool:
    if not len(others):
        return code >= 999
    distinct, counts = np.unique(others[others != 0], return_counts=True)
    if code == -1:
        return count > 1 and others.min() >= 0 and len(distinct) > FEW
    if abs(code) >= 999 and len(distinct) > FEW and count >= 3 * counts.max():
        return True  # a spike among values that hardly repeat
    share = 1 if 0 < code < 100 else np.clip(FEW / (len(others) * count), 0.1, 1)
    return bool(_gap(code, others) > share * np.ptp(others))
