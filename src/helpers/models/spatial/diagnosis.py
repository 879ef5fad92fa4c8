"""Say in plain words what is wrong with a fit, and what to try."""

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.models.spatial.design import Design
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.variables import categories, some

_IMPLAUSIBLE_SD = 10


def diagnose(
    posterior: Posterior, design: Design, data: pd.DataFrame, y: Array, family: str
) -> FitCheck:
    optimum, names = posterior.optimum, np.array(posterior.names, dtype=object)
    notes = list(design.notes)
    if not optimum.converged:
        notes.append("try fewer terms or a coarser mesh, and look for extreme values")
        return FitCheck(False, notes=tuple(notes))
    on_bound, unidentified = tuple(names[optimum.on_bound]), tuple(names[posterior.unidentified])
    notes += map(_collapse, posterior.collapsed)
    first = len(design.names)
    estimates = dict(zip(names[first:], posterior.estimates[first:], strict=True))
    if design.mesh and "field" not in posterior.collapsed:
        if estimates["range_km"] < design.mesh.spacing_km:
            notes.append(
                "the range is shorter than the mesh's edges, so the field acts as local noise: "
                "try a finer mesh"
            )
        elif "range_km" in on_bound:
            notes.append(
                "the range is far longer than the survey, so the field acts as a trend: "
                "try X and Y as covariates"
            )
    wide = [
        name
        for name, value in estimates.items()
        if name.startswith(("sigma_field", "sd (")) and value > _IMPLAUSIBLE_SD
    ]
    if wide and family != "gaussian":
        notes.append(
            f"{some(wide)} above {_IMPLAUSIBLE_SD} on the link scale is implausible, and the "
            "Laplace approximation may have failed: try a simpler model"
        )
    if "tweedie_p" in on_bound:
        kind = "counts" if estimates["tweedie_p"] < 1.5 else "a gamma variable, with no zeros"
        notes.append(f"the response behaves like {kind}, so another family may suit it better")
    if posterior.unidentified[:first].any() and family != "gaussian":
        notes += _separation(design, data, y, family) or [
            "a covariate may separate the zeros from the rest, so try the model without it"
        ]
    elif unidentified:
        notes.append("two terms may describe the same variation, so try the model without one")
    return FitCheck(True, on_bound, unidentified, tuple(notes))


def _collapse(block: str) -> str:
    if block == "field":
        return "the field's variance collapsed to zero, so the model does as well without a field"
    if block.startswith("s("):
        return f"{block} collapsed to a straight line, so {block[2:-1]} alone does as well"
    return f"the variance of {block} collapsed to zero, so the model does as well without it"


def _separation(design: Design, data: pd.DataFrame, y: Array, family: str) -> list[str]:
    """The factor levels in which the response never varies from one end of its scale."""
    notes = []
    for node in design.levels:
        codes, levels = categories((node,), data)
        for value in (0, 1) if family == "binomial" else (0,):
            stuck = np.flatnonzero(np.bincount(codes, y != value) == 0)
            if stuck.size:
                notes.append(
                    f"the response is always {value} where {node} is "
                    f"{some(levels[code][0] for code in stuck)}, and the errors there are too "
                    "small: remove those rows or join levels"
                )
    return notes
