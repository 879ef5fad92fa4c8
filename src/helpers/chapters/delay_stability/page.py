"""What the chapter on the delay model's stability records and says."""

import math

import numpy as np
import pandas as pd

from helpers.chapters.delay_stability import figures
from helpers.models import delay
from helpers.models.delay import DelayModel
from helpers.models.delay.cycles import cycling, delay_scale
from helpers.models.delay.model import WEEKS_PER_YEAR
from helpers.publishing.chapter import Chapter


def equilibrium(chapter: Chapter, model: DelayModel) -> None:
    prey, predator = model.equilibrium()
    chapter.record("coexists", model.coexists)
    chapter.record("prey_equilibrium", prey)
    chapter.record("predator_equilibrium", predator)
    alt = (
        "Predator against prey, with the line on which each is steady and a dot at the equilibrium."
    )
    chapter.figure(figures.isoclines(model), "isoclines", _equilibrium(chapter), alt)


def _equilibrium(chapter: Chapter) -> str:
    if chapter.value("coexists"):
        return (
            f"The two species can coexist, with the prey at {chapter['prey_equilibrium']} and the "
            f"predator at {chapter['predator_equilibrium']}."
        )
    return (
        "The two species cannot coexist, because ad is not above ce. The predator dies out, and "
        f"the prey settles at its carrying capacity, {chapter['prey_equilibrium']}."
    )


def critical_delay(chapter: Chapter, model: DelayModel) -> None:
    omega, critical = delay.crossing_frequency(model), delay.critical_delay(model)
    for key, value in zip("pqr", model.characteristic_coefficients(), strict=True):
        chapter.record(key, value)
    for key, value in {"omega": omega, "tau_critical": critical, "tau": model.tau}.items():
        chapter.record(key, value)
    chapter.record("tau_critical_weeks", critical * WEEKS_PER_YEAR, 2)
    chapter.record("period", 2 * math.pi / omega, 2)
    chapter.say(_threshold(chapter))


def _threshold(chapter: Chapter) -> str:
    if not chapter.value("coexists"):
        return "With no coexistence to upset, there is no critical delay."
    return (
        (
            f"The equilibrium is stable for delays below {chapter['tau_critical']} years, or "
            f"{chapter['tau_critical_weeks']} weeks. There it gives way to cycles with a period of "
            f"{chapter['period']} years."
        )
        if 0 < chapter.value("tau_critical") < math.inf
        else (
            f"Crowding is at least as strong as the delayed loop (q = {chapter['q']}, r = "
            f"{chapter['r']}), so the equilibrium is stable at every delay."
        )
        if chapter.value("tau_critical")
        else (
            "With no crowding nothing damps a disturbance, so the critical delay is 0: the populations "
            "cycle even without a delay, and any delay makes the swings grow."
        )
    )


def roots(chapter: Chapter, model: DelayModel, root: complex, crossing: float) -> None:
    growth = 0.0 if model.regime == "critical" else root.real  # not its rounding error
    speed = delay.crossing_speed(model)
    chapter.record("rightmost_root_real", growth)
    chapter.record("rightmost_root_imag", root.imag)
    chapter.record("doubling_or_halving_years", np.log(2) / abs(growth) if growth else math.inf, 2)
    chapter.record("tau_critical_numerical", crossing)
    chapter.record("crosses_to_the_right", speed > 0)
    chapter.record("crossing_speed", speed, 2)
    if math.isfinite(crossing):
        caption = (
            "As the delay grows, one root after another crosses to the right (left panel; each has "
            "a mirror image below the real axis). The numerical root crosses at "
            f"τ = {chapter['tau_critical_numerical']}, and the closed form gives "
            f"{chapter['tau_critical']}. Its real part rises there by {chapter['crossing_speed']} "
            "for each year of delay."
        )
    elif model.coexists:
        caption = "The roots creep towards the axis as the delay grows, but none reaches it."
    else:
        caption = "With the predator gone, the delay acts on nothing, and the roots stay put."
    alt = (
        "Left: the roots in the complex plane, coloured by delay. Right: the largest real part "
        "against the delay."
    )
    chapter.figure(figures.roots(model), "roots", caption, alt)
    chapter.say(_fate(chapter))


def _fate(chapter: Chapter) -> str:
    growth, start = chapter.value("rightmost_root_real"), f"At the chosen delay of {chapter['tau']}"
    if growth == 0:
        return f"{start} years, the rightmost root lies on the axis, and the linear model cannot decide."
    return (
        f"{start} years, the rightmost root has the real part {chapter['rightmost_root_real']} per "
        f"year, so a small disturbance {'doubles' if growth > 0 else 'halves'} in "
        f"{chapter['doubling_or_halving_years']} years."
    )


def paths(chapter: Chapter, model: DelayModel) -> None:
    scale = delay_scale(model)
    if 0 < chapter.value("tau_critical") < math.inf:
        delays = {"Below τ*": 0.5 * scale, "At τ*": scale, "Above τ*": 1.3 * scale}
        caption = (
            "Below the critical delay the path spirals in. At it, the linear damping is gone, and "
            "small swings barely change. Above it, the equilibrium repels."
        )
    else:
        delays = {"No delay": 0, "Short": scale, "Long": 3 * scale}
        caption = "No critical delay separates these three paths."
    caption += " The square marks the start, and the dot the equilibrium."
    alt = "For three delays, the predator through time beside its path in the phase plane."
    chapter.figure(figures.paths(model, delays), "paths", caption, alt)


def slider(chapter: Chapter, model: DelayModel) -> None:
    caption = "Both populations after 30 % is added to the prey."
    chapter.slider(figures.slider(model), "hopf", caption)


def bifurcation(chapter: Chapter, model: DelayModel, runs: pd.DataFrame) -> None:
    chapter.export(runs, "bifurcation")
    kept, level = runs.dropna(), model.equilibrium()[1]
    swinging = runs[cycling(runs) & (runs["tau"] > chapter.value("tau_critical"))]
    last = swinging.reindex([swinging.index.max()]).iloc[0]  # empty where nothing cycles
    chapter.record("limit_cycles", len(swinging) > 0)
    chapter.record("bifurcation.runaways", len(runs) - len(kept))
    chapter.record("bifurcation.tau", last["tau"], 2)
    for key, end in {"peak": "high", "trough": "low"}.items():
        chapter.record(f"bifurcation.{key}", last[end] / (level or math.nan), 2)
    caption = "No run ends on a limit cycle."
    if len(swinging):
        caption = (
            "Past the critical delay the predator settles on a limit cycle. At τ = "
            f"{chapter['bifurcation.tau']} its peak is {chapter['bifurcation.peak']} times the "
            f"equilibrium, and its trough {chapter['bifurcation.trough']} times."
        )
    if chapter.value("bifurcation.trough") < 1e-6:
        caption += " That is below the figure's edge, and no real stock would survive it."
    if model.coexists and len(kept):
        if not kept["settled"].all():
            caption += " Open dots were still drifting at the end of the run."
        alt = "The predator's long-run peak and trough against the delay, on a logarithmic axis."
        chapter.figure(figures.bifurcation(model, kept), "bifurcation", caption, alt)
    else:
        chapter.say(caption)
    if len(kept) < len(runs):
        chapter.warn(
            f"The bifurcation diagram lacks {chapter['bifurcation.runaways']} of {len(runs)} runs: "
            "a population exploded, collapsed or changed too fast to follow."
        )


def chart(chapter: Chapter, model: DelayModel, border: pd.DataFrame, grid: pd.DataFrame) -> None:
    chapter.export(border, "stability-border")
    chapter.record("chart.agreeing", grid["agrees"].sum())
    chapter.record("chart.points", len(grid))
    chapter.record("chart.last_e", model.a * model.d / model.c)
    chapter.figure(
        figures.chart(model, border, grid),
        "chart",
        f"The two methods agree at {chapter['chart.agreeing']} of {chapter['chart.points']} points. "
        f"Coexistence ends at e = ad/c = {chapter['chart.last_e']}; beyond it the stable state is "
        "the prey alone.",
        "Regions of stability, cycles and no coexistence over the prey's crowding and the delay, "
        "under a grid of marks from the numerical roots.",
    )


def paper(chapter: Chapter, found: pd.DataFrame) -> None:
    holds = found[["coexist", "stable", "examples_unstable", "examples_cycle"]].all()
    for claim, value in holds.items():
        chapter.record(f"published.{claim}", value)
    chapter.record("errata.c3_holds", found["damping"].min() < 0)
    explained = found["tau_critical"].between(found["low"], found["high"]).all()
    chapter.table(
        found[["age", "tau", "tau_critical", "recomputed", "low", "high"]],
        "published",
        "The paper's delays in years, and τ* recomputed from its rates. These are printed to four "
        "decimals, so τ* could lie anywhere from low to high. That rounding "
        f"{'explains' if explained else 'does not explain'} the differences.",
        key="published.age{age}",
        headers={"tau": "τ, paper", "tau_critical": "τ*, paper", "recomputed": "τ*, here"},
        digits=4,
    )
    confirmed = holds["stable"] and holds["examples_unstable"]
    chapter.say(
        f"The numerical roots {'confirm' if confirmed else 'do not confirm'} that the three fitted "
        "delays are stable and that the paper's three longer examples are not. Those examples "
        f"{'settle' if holds['examples_cycle'] else 'do not all settle'} on limit cycles."
    )


def conditions(
    chapter: Chapter, example: DelayModel, crossing: float, cosines: tuple[float, float]
) -> None:
    p, q, r = example.characteristic_coefficients()
    closed = delay.critical_delay(example)
    chapter.record("errata.discriminant", p**2 - 4 * (q + r), 2)
    chapter.record("errata.tau_critical", closed, 4)
    chapter.record("errata.tau_critical_numerical", crossing, 4)
    chapter.record("errata.c2_needed", not np.isclose(closed, crossing))
    chapter.record("errata.cosine", cosines[0])
    chapter.record("errata.printed_cosine", -cosines[1])
    chapter.record("errata.equation18_holds", np.isclose(cosines[0], -cosines[1]))
    chapter.say(
        "With a = b = c = d = 1, e = 0.9 and h = 0, p² − 4(q + r) is "
        f"{chapter['errata.discriminant']}, so C2 fails. The formula gives τ* = "
        f"{chapter['errata.tau_critical']}, and the numerical root crosses at "
        f"{chapter['errata.tau_critical_numerical']}.",
        f"At the numerical crossing for capelin of age 3, cos ωτ is {chapter['errata.cosine']}. "
        f"Equation 18 gives {chapter['errata.printed_cosine']}.",
    )


def conclude(chapter: Chapter) -> None:
    chapter.conclude(f"{_equilibrium(chapter)} {_threshold(chapter)}", _fate(chapter))
