"""The figure of the scorecard."""

import pandas as pd
from matplotlib.figure import Figure

from helpers.plots import style

COLOURS = (style.COD, style.SKY, "#CDE7F7", style.CAPELIN, style.WARM, style.GREY, "#D9D9D9")


def verdicts(counts: pd.DataFrame) -> Figure:
    """A bar for each source (a column), divided by verdict (the rows)."""
    figure, axes = style.single(2.4)
    starts = counts.cumsum() - counts
    for verdict, colour in zip(counts.index, COLOURS, strict=True):
        axes.barh(
            counts.columns,
            counts.loc[verdict],
            left=starts.loc[verdict],
            color=colour,
            edgecolor="white",
            label=verdict,
        )
    axes.invert_yaxis()
    axes.set_xlabel("Results, each counted once")
    style.legend(figure, [axes], columns=4)
    return figure
