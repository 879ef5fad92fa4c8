"""Stomachs with a row for each fish and a column for each prey."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.words import count, listing

GRAMS = {"": 1.0, "g": 1.0, "gram": 1.0, "grams": 1.0, "mg": 0.001, "kg": 1000.0}
# Words that mark a column as being about the fish, the haul or the whole stomach.
NOT_PREY = frozenset(
    {"age", "sex", "maturity", "stage", "year", "month", "day", "date", "time", "hour", "quarter"}
    | {"season", "period", "area", "station", "haul", "tow", "cruise", "gear", "depth", "temp"}
    | {"temperature", "lon", "lat", "longitude", "latitude", "x", "y", "id", "n", "no", "nr"}
    | {"number", "count", "code", "index", "length", "total", "sum", "content", "contents"}
    | {"stomach", "fullness", "fill", "empty", "digestion", "liver", "gonad", "gutted", "body"}
    | {"predator", "pred", "condition", "regurgitated", "percent", "pct", "share", "unnamed"}
    | {"alder", "kjønn", "år", "måned", "stasjon", "dyp", "lengde", "lever", "gonade", "totalt"}
)
_UNIT = re.compile(r"(?i)(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|[\s_.]+(mg|kg|g|grams?)\.?)?")
_WEIGHT = re.compile(r"(?i)^(?:weight|wt|wgt)[\s_.]+|[\s_.]+(?:weight|wt|wgt)$")


def _name_and_unit(header: str) -> tuple[str, str]:
    found = _UNIT.fullmatch(header.strip())
    if not found:
        return header, ""
    return _WEIGHT.sub("", found[1]), (found[2] or found[3] or "").strip().lower()


def _quoted(headers: Collection[str], most: int = 15) -> str:
    names = [f'"{header}"' for header in headers]
    return listing(names[:most] + [f"{len(names) - most:,} more"] * (len(names) > most))


def _could_be_prey(header: str) -> bool:
    name, unit = _name_and_unit(header)
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    return bool(words) and unit in GRAMS and "%" not in header and not words & NOT_PREY


def _chosen(frame: pd.DataFrame, further: list[str], named: str) -> list[str]:
    """The headers that ``named`` lists, or else those that can only be weights of prey."""
    if named.strip():
        known = {_name_and_unit(h)[0].casefold(): h for h in further}
        known |= {header.casefold(): header for header in further}
        names = [name.strip(" '\"") for name in re.split("[,;]", named.strip("[] "))]
        if absent := [name for name in names if name and name.casefold() not in known]:
            raise InputError(
                f"prey_columns: the stomachs have no column {_quoted(absent)}. Their further "
                f"columns are {_quoted(further) or 'none'}."
            )
        return list(dict.fromkeys(known[name.casefold()] for name in names if name))
    numeric = {*frame.select_dtypes("number"), *frame.attrs.get("mistyped", {})}
    return [header for header in further if header in numeric and _could_be_prey(header)]


def _in_grams(frame: pd.DataFrame, header: str) -> pd.Series:
    values, unit = frame[header], _name_and_unit(header)[1]
    if header in frame.attrs.get("mistyped", {}):
        raise InputError(frame.attrs["mistyped"][header])
    if unit not in GRAMS or values.dtype.kind not in "iuf":
        raise InputError(f'stomachs, column "{header}": expected weights in g, mg or kg.')
    if (values < 0).any():
        raise InputError(
            f'stomachs, column "{header}": found {values.min():g}, expected a weight of at least 0. '
            "If it stands for a missing value, name it under `missing`."
        )
    return values * GRAMS[unit]


def prey_weights(
    frame: pd.DataFrame, known: Collection[str], named: str = ""
) -> tuple[pd.DataFrame, list[str]]:
    """Grams of each prey, from the columns that are not ``known``; and what to tell the user.

    ``named`` lists the columns of prey, with commas between, in place of the guess. In a table
    that writes its zeros, a fish with every cell blank was not examined, and gets no row.
    """
    further = [str(header) for header in frame if header not in known]
    grams = pd.DataFrame({h: _in_grams(frame, h) for h in _chosen(frame, further, named)})
    if not named.strip() and grams.shape[1] > 2:
        total = grams.sum().idxmax()  # a total under a name that does not give it away
        if np.allclose(grams[total].fillna(0), grams.drop(columns=total).sum(axis=1), 0.01, 0.06):
            grams = grams.drop(columns=total)
    if grams.empty:
        raise InputError(
            'stomachs: found no prey. Give the columns "prey_group" and "prey_g", or a column of '
            f"grams for each prey. The further columns are {_quoted(further) or 'none'}."
        )
    warnings = []
    if not named.strip():
        rest = [header for header in further if header not in grams]
        warnings.append(
            f"stomachs: {_quoted(grams.columns)} taken as the weight of each prey"
            f"{f', and {_quoted(rest)} left out' if rest else ''}. If that is wrong, list the "
            "columns of prey in the parameter prey_columns."
        )
    blank = grams.isna().all(axis=1)
    if blank.any() and (grams == 0).any(axis=None):
        grams = grams[~blank]
        warnings.append(
            f"stomachs: left out {count(int(blank.sum()), 'fish', 'fish')} with every prey blank, "
            "as not examined. Write 0 for an empty stomach."
        )
    names = pd.Index([_name_and_unit(header)[0] for header in grams.columns])
    if len(twins := grams.columns[names.str.casefold().duplicated(keep=False)]):
        raise InputError(
            f"stomachs: {_quoted(twins)} name the same prey. Keep one, or set prey_columns."
        )
    return grams.set_axis(names, axis=1).fillna(0.0), warnings


def by_prey_group(fish: pd.DataFrame, grams: pd.DataFrame) -> pd.DataFrame:
    """A row for each fish and prey in it, as prey_group and prey_g; an empty stomach has one."""
    rows = pd.DataFrame({"prey_g": grams.rename_axis(columns="prey_group").stack()})
    rows = rows[rows.prey_g > 0].reset_index(level=1)
    return fish.loc[grams.index].join(rows).fillna({"prey_g": 0.0}).reset_index(drop=True)
