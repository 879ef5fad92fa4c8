"""What the fits show."""

import math

import numpy as np
import pandas as pd

from helpers.models.response.fitting import ResponseFit


def autocorrelation(fit: ResponseFit, rows: pd.DataFrame) -> tuple[float, float]:
    """The correlation of each year's residual with the next's, and the p-value of its being above 0.

    Across a gap in the years there is no pair.
    """
    errors = pd.Series(fit.residuals(rows), rows["year"])
    following = errors.reindex(errors.index + 1).to_numpy()
    correlation = float(np.nansum(errors * following) / max(np.sum(errors**2), 1e-12))
    return correlation, math.erfc(correlation * math.sqrt(len(rows) / 2)) / 2
