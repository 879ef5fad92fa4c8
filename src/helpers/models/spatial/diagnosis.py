"""Say in plain words what is wrong with a fit, and what to try."""

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.models.spatial.families import Family
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.terms.design import Design
from helpers.models.spatial.terms.fields import years_of
from helpers.models.spatial.terms.variables import categories, some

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
    parts, first = posterior.family.parts, len(posterior.basis)
    estimates = dict(zip(names[first:], posterior.estimates[first:], strict=True))
    estimates = {name: estimates[name] for name in names[first:][~optimum.idle[first:]]}
    for part in parts:
        where = f"in the {part[:-2]} part, " if part else ""
        gone = [name[len(part) :] for name in posterior.collapsed if name.startswith(part)]
        notes += [where + _collapse(block, design) for block in gone]
        for name, which in ("range_km", "the range"), ("range_yearly_km", "the yearly range"):
            if design.mesh and estimates.get(part + name, np.inf) < design.mesh.spacing_km:
                notes.append(
                    f"{where}{which} is shorter than the mesh's edges, so the field acts as local "
                    "noise: try a finer mesh"
                )
            elif part + name in on_bound:
                notes.append(
                    f"{where}{which} is far longer than the survey, so the field acts as a trend: "
                    "try X and Y as covariates"
                )
        if part + "rho" in on_bound and estimates[part + "rho"] > 0:
            notes.append(f"{where}the yearly fields hardly change, so try a random walk or none")
    has_rho = any(name.endswith("rho") for name in estimates)
    if has_rho and not np.ptp(years_of(data, str(design.fields.time)) % 2):
        notes.append("every gap between surveys is even, so the data cannot tell ρ from −ρ")
    wide = [
        name
        for name, value in estimates.items()
        if name.split(": ")[-1].startswith(("sigma_", "sd (")) and value > _IMPLAUSIBLE_SD
    ]
    if wide and family != "gaussian":
        notes.append(
            f"{some(wide)} above {_IMPLAUSIBLE_SD} on the link scale is implausible, and the "
            "Laplace approximation may have failed: try a simpler model"
        )
    if "tweedie_p" in on_bound:
        kind = "counts" if estimates["tweedie_p"] < 1.5 else "a gamma variable, with no zeros"
        notes.append(f"the response behaves like {kind}, so another family may suit it better")
    if "phi" in on_bound and family == "nbinom2" and estimates["phi"] > 1:
        notes.append("the counts scatter no more than Poisson counts, so use the poisson family")
    if posterior.unidentified[:first].any() and posterior.family.ends:
        notes += _separation(design, data, y, posterior.family) or [
            "a covariate may separate the zeros from the rest, so try the model without it"
        ]
    elif unidentified:
        notes.append("two terms may describe the same variation, so try the model without one")
    return FitCheck(True, on_bound, unidentified, tuple(notes))


def _collapse(block: str, design: Design) -> str:
    if block == "yearly":
        return (
            "the yearly fields' variance collapsed to zero, so the model does as well without them"
        )
    if block == "field" and "yearly" in design.blocks:
        return (
            "the lasting field's variance collapsed to zero, so no pattern is common to all years"
        )
    if block == "field":
        return "the field's variance collapsed to zero, so the model does as well without a field"
    if block.startswith("s("):
        return f"{block} collapsed to a straight line, so {block[2:-1]} alone does as well"
    return f"the variance of {block} collapsed to zero, so the model does as well without it"


def _separation(design: Design, data: pd.DataFrame, y: Array, family: Family) -> list[str]:
    """The factor levels in which the response never varies from one end of its scale."""
    notes = []
    for node in design.levels:
        codes, levels = categories((node,), data)
        for value in family.ends:
            stuck = np.flatnonzero(np.bincount(codes, y != value) == 0)
            if stuck.size:
                notes.append(
                    f"the response is always {value} where {node} is "
                    f"{some(levels[code][0] for code in stuck)}, and the errors there are too "
                    "small: remove those rows or join levels"
                )
        full = np.flatnonzero(np.bincount(codes, y == 0) == 0)
        if full.size and len(family.parts) > 1:
            notes.append(
                f"the response is never 0 where {node} is {some(levels[code][0] for code in full)}, "
                "so presence is taken as certain there: the tweedie family has no such trouble"
            )
    return notes
