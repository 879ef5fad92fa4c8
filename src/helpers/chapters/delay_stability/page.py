"""What the chapter on the delay model's stability records and says."""

import math

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.delay_stability import figures
from helpers.models import delay
from helpers.models.delay import DelayModel
from helpers.models.delay.cycles import cycling, delay_scale
from helpers.models.delay.model import WEEKS_PER_YEAR
from helpers.models.delay.published import PUBLISHED
from helpers.publishing.chapter import Chapter


def equilibrium(chapter: Chapter, model: DelayModel) -> None:
    prey, predator = model.equilibrium()
    chapter.record("coexists", model.coexists)
    chapter.record("prey_equilibrium", prey)
    chapter.record("predator_equilibrium", predator)
    caption = (
        f"The lines cross with the prey at {chapter['prey_equilibrium']} and the predator at "
        f"{chapter['predator_equilibrium']}."
        if model.coexists
        else "The lines do not cross, so the prey settles alone at its carrying capacity, "
        f"{chapter['prey_equilibrium']}."
    )
    alt = "Predator against prey, with the line on which each is steady, and the equilibrium."
    chapter.figure(figures.isoclines(model), "isoclines", caption, alt)


def critical_delay(chapter: Chapter, model: DelayModel) -> None:
    omega, critical = delay.crossing_frequency(model), delay.critical_delay(model)
    for key, value in zip("pqr", model.characteristic_coefficients(), strict=True):
        chapter.record(key, value)
    for key, value in {"omega": omega, "tau_critical": critical, "tau": model.tau}.items():
        chapter.record(key, value)
    chapter.record("tau_critical_weeks", critical * WEEKS_PER_YEAR, 2)
    chapter.record("period", 2 * math.pi / omega, 2)
    chapter.record("tau_weeks", model.tau * WEEKS_PER_YEAR, 2)
    text = f"Here k₁ = {chapter['p']}, k₂ = {chapter['q']} and k₃ = {chapter['r']}."
    if math.isfinite(critical):
        text += f" So ω is {chapter['omega']} per year, and τ* is {chapter['tau_critical']} years."
    else:
        text += " As k₂ is not below k₃, no root can cross."
    chapter.say(text if model.coexists else "With no coexistence, there is no critical delay.")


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
    chapter.say(
        f"At τ = {chapter['tau']} years the rightmost root has the real part "
        f"{chapter['rightmost_root_real']} per year."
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
        f"Coexistence ends at a crowding of {chapter['chart.last_e']}; beyond it the stable "
        "state is the prey alone.",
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
    # No erratum is claimed for equation 18. These keys hold it as our copy shows it, signs lost.
    chapter.record("errata.cosine", cosines[0])
    chapter.record("errata.printed_cosine", -cosines[1])
    chapter.record("errata.equation18_holds", np.isclose(cosines[0], -cosines[1]))
    chapter.say(
        f"In this example k₁² − 4(k₂ + k₃) is {chapter['errata.discriminant']}, so C2 fails. The "
        f"formula gives τ* = {chapter['errata.tau_critical']} years, and the numerical root crosses "
        f"at {chapter['errata.tau_critical_numerical']}. For capelin of age 3, cos ωτ is "
        f"{chapter['errata.cosine']} at the numerical crossing, and (ω² − k₂)/k₃ is "
        f"{words.number(cosines[1])}."
    )


def conclude(chapter: Chapter, model: DelayModel) -> None:
    critical, growth = chapter.value("tau_critical"), chapter.value("rightmost_root_real")
    if not model.coexists:
        lesson = (
            "With these rates the two species cannot coexist, whatever the delay: even at its "
            "most plentiful the prey is too little to feed the predator, which dies out."
        )
    elif math.isinf(critical):
        lesson = (
            "With these rates the stock is stable at every delay. Crowding damps a disturbance "
            "more than any lag between feeding and growth can feed it."
        )
    elif critical == 0:
        lesson = (
            "With no crowding, nothing damps a disturbance. The populations cycle even when growth "
            "follows feeding at once, and any delay makes the swings grow."
        )
    else:
        rates = "the published rates for capelin" if model == PUBLISHED[3].model else "these rates"
        lesson = (
            f"A delay alone can make a steady stock boom and crash. With {rates} the stock is "
            f"stable only if growth follows feeding within {chapter['tau_critical_weeks']} weeks. "
            f"Past that critical delay it begins to cycle, once in {chapter['period']} years."
        )
    fate = (
        f"{'doubles' if growth > 0 else 'halves'} in {chapter['doubling_or_halving_years']} years"
    )
    chapter.conclude(
        f"{lesson} At the chosen delay of {chapter['tau_weeks']} weeks, a small disturbance "
        f"{fate if growth else 'neither fades nor grows'}."
    )
