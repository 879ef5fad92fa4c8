"""Judge yearly series: beside the mean of the hauls, a known truth, or another series."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special
from scipy.spatial import KDTree

FEWEST_YEARS = 4  # for a correlation


def plain(catches: pd.Series, years: pd.Series, area_km2: float | pd.Series) -> pd.DataFrame:
    """The mean catch times the area: year, index, and its 95 % interval, low to high.

    The interval is normal on the log scale, and takes the hauls as a random sample of the area.
    """
    by_year = catches.groupby(years.rename("year"))
    mean = by_year.mean()
    index, reach = mean * area_km2, np.exp(1.96 * by_year.sem() / mean.where(mean > 0))
    table = pd.DataFrame({"index": index, "low": index / reach, "high": index * reach})
    return table.rename_axis("year").reset_index()


def covered(hauls: pd.DataFrame, cells: pd.DataFrame, reach_km: float) -> pd.Series:
    """Each year's share of the cells' area that lies within reach of one of its hauls."""
    shares = {}
    for year, own in hauls.groupby("year"):
        distance = KDTree(own[["X", "Y"]]).query(cells[["X", "Y"]])[0]
        shares[year] = np.average(distance <= reach_km, weights=cells["cell_km2"])
    return pd.Series(shares)


def score(trials: pd.DataFrame) -> pd.Series:
    """How estimates fare against the ``truth``, over several simulated ``survey``s.

    ``bias`` is the typical relative error, and ``coverage`` the share of intervals that hold the
    truth. One that is ``missing`` counts as a miss. Years of one survey share their errors, so the
    standard errors come from the scatter between surveys.
    """
    found = pd.DataFrame(
        {
            "error": np.log(trials["index"].where(trials["index"] > 0) / trials["truth"]),
            "hit": trials["truth"].between(trials["low"], trials["high"]),
        }
    )
    each = found.groupby(trials["survey"].to_numpy()).mean()
    ratio = math.exp(each["error"].mean())
    return pd.Series(
        {
            "bias": ratio - 1,
            "bias_se": ratio * each["error"].sem(),
            "coverage": each["hit"].mean(),
            "coverage_se": each["hit"].sem(),
            "missing": trials["low"].isna().sum(),
        }
    )


def _correlation(first: pd.Series, second: pd.Series) -> tuple[float, float, float]:
    """Pearson's r with Fisher's 95 % interval. A series that does not vary has none."""
    if len(first) < FEWEST_YEARS or min(first.std(), second.std()) < 1e-9:
        return math.nan, math.nan, math.nan
    r = float(np.clip(first.corr(second), -1 + 1e-12, 1 - 1e-12))
    reach = 1.96 / math.sqrt(len(first) - 3)
    return r, math.tanh(math.atanh(r) - reach), math.tanh(math.atanh(r) + reach)


def agreement(series: Mapping[str, pd.DataFrame], other: pd.DataFrame | None) -> pd.DataFrame:
    """Each index beside ``other``, on the log scale and in the ``years`` that all of them have.

    ``ratio`` is their typical ratio, and ``scatter`` the standard deviation of its log. ``p_value``
    is that of Pitman and Morgan's test that the scatter equals the first index's. ``first_closer``
    counts the years whose loss leaves the first index with the smaller scatter.
    """
    if other is None:
        return pd.DataFrame()
    table = pd.concat({k: v.set_index("year")["index"] for k, v in series.items()}, axis=1)
    table["other"] = other.set_index("year")["index"]
    logs = np.log(table.where(table > 0)).dropna()
    if len(logs) < FEWEST_YEARS:
        return pd.DataFrame()
    gaps = logs[list(series)].sub(logs["other"], axis=0)
    first, rows, free = gaps.iloc[:, 0], [], len(logs) - 2
    without = pd.DataFrame([gaps.drop(year).std() for year in gaps.index])
    for name, gap in gaps.items():
        r = _correlation(first + gap, first - gap)[0]
        rows.append(
            {
                "method": name,
                "years": len(logs),
                "correlation": _correlation(logs[name], logs["other"])[0],
                "ratio": math.exp(gap.mean()),
                "scatter": gap.std(),
                "p_value": 2 * special.stdtr(free, -abs(r) * math.sqrt(free / (1 - r**2))),
                "first_closer": int(np.sum(without.iloc[:, 0] < without[name])),
            }
        )
    return pd.DataFrame(rows)


def interval(draws: pd.Series) -> dict[str, float]:
    """The median of draws as the ``estimate``, and their middle 95 % as ``low`` to ``high``."""
    return dict(zip(["estimate", "low", "high"], draws.quantile([0.5, 0.025, 0.975]), strict=True))


def by_year(draws: pd.Series) -> pd.DataFrame:
    """``interval`` for each year of a column of ``draw_yearly``."""
    rows = [{"year": year, **interval(own)} for year, own in draws.groupby("year")]
    return pd.DataFrame(rows, columns=["year", "estimate", "low", "high"])


def over_years(draws: pd.Series) -> dict[str, float]:
    """``interval`` for the mean over the years, each draw with its own."""
    return interval(draws.groupby("draw").mean())


def same_every_year(draws: pd.Series) -> float:
    """The p-value of Cochran's test that a positive quantity's log is the same in all years."""
    logs = np.log(draws).groupby("year")
    means, weights = logs.mean(), 1 / logs.var()
    if len(means) < 2 or not np.isfinite(weights).all():
        return math.nan
    statistic = weights @ (means - np.average(means, weights=weights)) ** 2
    return float(special.chdtrc(len(means) - 1, statistic))


def predictors(response: pd.Series, candidates: pd.DataFrame) -> pd.DataFrame:
    """Try a straight line in each candidate, in the years that all have.

    ``error`` is the root mean square error of each year as predicted from the others, relative to
    that of their mean: below 1, the candidate helps.
    """
    candidates = candidates.reindex(response.dropna().index).dropna()
    y, rows = response[candidates.index], []
    guess = np.mean(((y - y.mean()) / (1 - 1 / len(y))) ** 2)
    for name, x in candidates.items():
        columns = np.column_stack([np.ones(len(x)), x - x.mean()])
        hat = columns @ np.linalg.pinv(columns)
        error = np.mean(((y - hat @ y) / (1 - hat.diagonal())) ** 2)
        rows.append((name, len(y), *_correlation(x, y), math.sqrt(error / guess)))
    return pd.DataFrame(rows, columns=["predictor", "years", "correlation", "low", "high", "error"])
