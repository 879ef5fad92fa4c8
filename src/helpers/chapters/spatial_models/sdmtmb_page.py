"""The section of ``spatial-models`` that sets its fits beside those of sdmTMB 0.6.0."""

from collections.abc import Mapping, Sequence

import pandas as pd

from helpers.chapters.spatial_models import page
from helpers.models.spatial import SpatialFit
from helpers.publishing.chapter import Chapter

QUANTITIES = ["log_likelihood", "range_km", "sigma_field", "phi", "tweedie_p"]
QUOTED = {
    "presence": [-1042.157, 43.537, 1.6510],
    "quadratic": [-6423.625, 18.803, 1.6786, 13.001, 1.5892],
    "smooth": [-6377.722, 17.634, 1.7424, 12.565, 1.5790],
}


def beside(chapter: Chapter, refits: Mapping[str, Sequence[SpatialFit]]) -> None:
    """``refits`` has each quoted model on a lattice like sdmTMB's mesh, and on the chapter's."""
    rows = []
    for model, (alike, above) in refits.items():
        page.note(chapter, f"The {model} model at 16 km", alike)
        page.note(chapter, f"The {model} model at {chapter['spacing_km']} km", above)
        known = alike.parameter_table().set_index("parameter").reindex(QUANTITIES)
        for name, value in zip(QUANTITIES, QUOTED[model], strict=False):
            chapter.record(f"published.{model}.{name}", value)
            ends = known.low[name], known.high[name]
            rows.append((model, name, value, getattr(alike, name), *ends, getattr(above, name)))
    table = pd.DataFrame(
        rows, columns=["model", "quantity", "sdmtmb", "alike", "low", "high", "above"]
    )
    table.insert(2, "of", table.quantity.replace(page.NAMES | {"log_likelihood": "log-likelihood"}))
    headers = {
        "of": "quantity",
        "sdmtmb": "sdmTMB",
        "alike": "16 km",
        "low": "2.5 %",
        "high": "97.5 %",
    }
    chapter.table(
        table,
        "sdmtmb",
        "sdmTMB on its mesh; this book on a 16 km lattice, with 95 % intervals; and this book on the "
        "chapter's mesh. The first two models are quadratic in log depth, for presence and for "
        "density. The third is this chapter's default.",
        key="sdmtmb.{model}.{quantity}",
        headers=headers | {"above": f"{chapter['spacing_km']} km"},
        hide=["quantity"],
        digits={"sdmtmb": 4, "alike": 4, "above": 4},
    )
    bounded = table.dropna()
    apart = bounded[~bounded.sdmtmb.between(bounded.low, bounded.high)]
    compared = chapter.record("sdmtmb.compared", len(bounded))
    inside = chapter.record("sdmtmb.inside", len(bounded) - len(apart))
    alike, above = refits["smooth"]
    effect = chapter.record(
        "sdmtmb.mesh_effect", abs(above.log_likelihood - alike.log_likelihood), 2
    )
    chapter.say(
        f"Of sdmTMB's {compared} estimates, {inside} lie inside our intervals on the 16 km lattice. "
        "That is a weak test where the range is shorter than the edges, as those intervals are wide.",
        f"The mesh matters. For the smooth model, our two meshes differ by {effect} in "
        "log-likelihood, so compare models by AIC only on one and the same mesh.",
    )
