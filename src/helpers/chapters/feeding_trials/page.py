"""Record and word the results of ``feeding-trials``."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from helpers import words
from helpers.chapters.feeding_trials import figures
from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples
from helpers.models.feeding import TrialFit
from helpers.publishing.chapter import Chapter

Fits = Mapping[str, TrialFit]
Frames = Mapping[str, pd.DataFrame]

WORDS = {"attack": "the attack rate", "handling": "the handling time", "q": "the exponent q"}
SYMBOLS = {"attack": "a", "handling": "h", "q": "q"}
MODELS = {"type2": "type II", "flexible": "flexible"}
SPECIES = {"G.pulex": "the invasive amphipod Gammarus pulex", "G.d.celticus": "the native species"}
SHAPES = {
    "sigmoid": "S-shaped: type III",
    "type2": "type II, not III",
    "flatter": "flatter than type II",
    "unknown": "II or III: cannot tell",
}


def data(chapter: Chapter, table: pd.DataFrame, duration: float) -> None:
    count = chapter.record("trials", len(table))
    zeros = chapter.record("trials_with_nothing_eaten", (table["eaten"] == 0).sum())
    chapter.record("duration", duration)
    chapter.figure(
        figures.shares(table),
        "shares",
        f"Of the {count} trials, {zeros} ended with nothing eaten. A larger dot stands for more trials."
        " Under type II the share that is eaten only falls; under type III it first rises.",
        "For each group, the share of the prey that was eaten against the number offered.",
    )


def depletion(chapter: Chapter) -> None:
    chapter.figure(
        figures.depletion(),
        "depletion",
        "One predator under the two designs. Where prey is scarce, it can eat more than were ever in"
        " the tank at once, but only if they are replaced.",
        "Two curves that approach one ceiling. That without replacement stays below the diagonal.",
        uses=[],
    )


def fits(chapter: Chapter, type2: Fits, flexible: Fits) -> None:
    rows = []
    for group in type2:
        for fit in (type2[group], flexible[group]):
            chapter.note(f"{group}, {MODELS[fit.model]}", fit.check, WORDS)
            rows.append(fit.to_frame().assign(group=group, curve=MODELS[fit.model]))
    unit = " days" if chapter.book_data else ""
    chapter.table(
        pd.concat(rows)[["group", "model", "curve", "attack", "handling", "q", "nll"]],
        "fits",
        f"The estimates. The duration of a trial is {chapter['duration']}{unit}. The handling time h"
        " has the same unit, and the attack rate a is per that unit.",
        key="{group}.{model}",
        headers={"attack": "a or a₀", "handling": "h", "nll": "NLL"},
        hide=["model"],
        digits={"q": 2, "nll": 4},
    )


def bias(chapter: Chapter, type2: Fits, naive: Fits) -> None:
    if not naive:
        chapter.say("In these trials the prey were replaced, so there is no depletion to ignore.")
        return
    for group, fit in naive.items():
        chapter.note(f"{group}, ignoring depletion", fit.check, WORDS)
    chapter.table(
        pd.DataFrame(
            {
                "group": group,
                "attack": fit.attack,
                "attack_ratio": fit.attack / type2[group].attack,
                "handling": fit.handling,
            }
            for group, fit in naive.items()
        ),
        "ignoring-depletion",
        "Type II, fitted as if the prey had been replaced.",
        key="{group}.ignoring_depletion",
        headers={"attack": "a", "attack_ratio": "share of the right a", "handling": "h"},
        percent=["attack_ratio"],
    )


def scatter(chapter: Chapter, type2: Fits, plain: Frames, widened: Frames) -> None:
    for group, fit in type2.items():
        ratio, p_value = fit.overdispersion
        chapter.record(f"{group}.type2.dispersion", ratio, 2)
        chapter.record(f"{group}.type2.dispersion_p", p_value, 2)
        chapter.record(f"{group}.type2.overdispersed", p_value < 0.05)
    over = [group for group in type2 if chapter.value(f"{group}.type2.overdispersed")]
    ratios = words.listing(f"{chapter[f'{group}.type2.dispersion']} for {group}" for group in type2)
    chapter.say(
        f"The variance ratio is {ratios}. "
        + (
            f"That is more than chance allows (p < 0.05) for {_some(over, list(type2))}."
            if over
            else "The test finds no overdispersion (p ≥ 0.05)."
        )
    )
    frame = pd.concat(widened, names=["group"]).reset_index("group")
    frame[["plain_low", "plain_high"]] = pd.concat(plain)[["low", "high"]].to_numpy()
    _intervals(
        chapter,
        frame,
        "intervals",
        "95 % profile intervals of type II, widened and plain.",
        "type2",
    )


def _intervals(chapter: Chapter, frame: pd.DataFrame, name: str, caption: str, key: str) -> None:
    frame.insert(2, "symbol", frame["parameter"].map(SYMBOLS))
    for row in frame.itertuples():
        note = row.note.replace(
            "the search stops", "no setting moves the end of the search, which is"
        )
        subject = "interval of the multiple of" if key == "ratio" else "interval of"
        chapter.note(f"{row.group}, {subject} {row.symbol}", note)
    chapter.table(
        frame[[*frame.columns.drop("note"), "note"]],
        name,
        caption,
        key=f"{{group}}.{key}.{{parameter}}",
        headers={"symbol": "parameter", "p_value": "p"},
        hide=["parameter"] + ([] if frame["note"].any() else ["note"]),
        digits={"p_value": 2},
    )


def coverage(chapter: Chapter, studies: Mapping[float, pd.Series], draws: int) -> None:
    frame = pd.DataFrame(studies).T.rename_axis("ratio").reset_index().astype({"failed": int})
    frame.insert(0, "truth", ["chance", "overdispersed"])
    count = chapter.record("coverage.experiments", draws)
    margin = chapter.record("coverage.margin", 200 * math.sqrt(0.95 * 0.05 / draws), 1)
    failed = frame["failed"].sum()
    chapter.note("Simulated experiments", f"{failed} of the fits failed" if failed else "")
    shares = {
        f"{name}_{kind}": f"{SYMBOLS[name]}, {kind}"
        for name in ("attack", "handling")
        for kind in ("plain", "widened")
    } | {"detected": "test fires"}
    chapter.table(
        frame,
        "coverage",
        f"How often the 95 % intervals hold the truth, in {count} experiments for each row. A share"
        f" near 95 % is known to {margin} points either way.",
        key="coverage.{truth}",
        headers=shares | {"ratio": "variance ratio"},
        percent=list(shares),
        hide=["truth", "failed"],
        digits=2,
        simulated=True,
    )


def shape(chapter: Chapter, flexible: Frames) -> None:
    frame = pd.concat(flexible, names=["group"]).reset_index("group").query("parameter == 'q'")
    verdicts = []
    for row in frame.itertuples():
        found = (
            "sigmoid"
            if row.low > 0
            else "flatter"
            if row.high < 0
            else "type2"
            if row.high < 1
            else "unknown"
        )
        for name in SHAPES:
            chapter.record(f"{row.group}.shape.{name}", name == found)
        verdicts.append(SHAPES[found])
    caption = (
        "The exponent q, with its widened 95 % interval. Type II has q = 0, and type III has q = 1."
    )
    frame.insert(1, "verdict", verdicts)
    _intervals(chapter, frame, "shape", caption, "flexible")


def curves(
    chapter: Chapter,
    table: pd.DataFrame,
    type2: Fits,
    flexible: Fits,
    prey: Array,
    bands: Mapping[str, Resamples],
) -> None:
    total = chapter.record("bootstrap.refits", sum(len(band.values) for band in bands.values()))
    failed = chapter.record("bootstrap.failed", sum(band.failed for band in bands.values()))
    rows = []
    for group, band in bands.items():
        finding = f"{band.failed} of {len(band.values)} refits failed, and are not in the band"
        chapter.note(f"{group}, bootstrap", finding if band.failed else "")
        low, high = band.quantiles(0.025, 0.975)
        columns = {"density": prey, "eaten": type2[group].predict(prey), "low": low, "high": high}
        rows.append(pd.DataFrame({"group": group, **columns}))
    chapter.export(pd.concat(rows), "bands")
    chapter.figure(
        figures.curves(table, type2, flexible, prey, bands),
        "curves",
        f"The band is the uncertainty of the mean, and single trials scatter far more. Of its {total}"
        f" refits, {'none' if failed == '0' else failed} failed.",
        "For each group, the number eaten against the number offered, with two fitted curves and a band.",
    )


def groups(chapter: Chapter, first: str, ratios: Frames) -> None:
    if not ratios:
        chapter.say("There is only one group to fit, and so nothing to compare.")
        return
    frame = pd.concat(ratios, names=["group"]).reset_index("group")
    for row in frame.itertuples():
        chapter.record(f"{row.group}.ratio.{row.parameter}.differs", row.p_value < 0.05)
    for row in frame.query("parameter == 'handling'").itertuples():
        for end, value in (("estimate", row.estimate), ("low", row.high), ("high", row.low)):
            chapter.record(f"{row.group}.ratio.ceiling.{end}", 1 / value if value else math.inf)
    caption = f"Type II's parameters as multiples of those of {first}, with widened 95 % intervals."
    many = " The p-values are not adjusted for the number of groups." * (len(ratios) > 1)
    _intervals(chapter, frame, "groups", caption + many, "ratio")


def _some(chosen: Sequence[str], groups: Sequence[str] = ()) -> str:
    if len(chosen) == len(groups):
        return {1: "these trials", 2: "both groups"}.get(len(groups), "every group")
    return (
        words.listing(f"“{name}”" for name in chosen)
        if len(chosen) < 3
        else f"{len(chosen)} groups"
    )


def _known(chapter: Chapter, key: str, unit: str = "") -> str:
    """An estimate with its interval, or nothing if an end is open."""
    values = [chapter.value(f"{key}.{end}") for end in ("estimate", "low", "high")]
    if not 0 < values[1] <= values[2] < math.inf:
        return ""
    estimate, low, high = (words.number(value, 2) for value in values)
    return f"{estimate}{unit} (95 % interval {low} to {high})"


def _alone(chapter: Chapter, group: str) -> str:
    sizes = {
        WORDS[name]: _known(chapter, f"{group}.type2.{name}") for name in ("attack", "handling")
    }
    found = ", and ".join(f"{name} is {size}" for name, size in sizes.items() if size)
    vague = " or ".join(name for name, size in sizes.items() if not size)
    sentences = [f"{found.capitalize()}."] * bool(found)
    sentences += [f"These trials cannot pin down {vague}."] * bool(vague)
    return " ".join([f"The one group with a curve is “{group}”."] * (group != "all") + sentences)


def _together(chapter: Chapter, first: str, others: Sequence[str]) -> str:
    sentences, known = [], SPECIES if chapter.real_data else {}
    one, other = (known.get(group, f"“{group}”") for group in (first, others[0]))
    for name, key, lead, difference in (
        ("handling", "ceiling", "Where prey is plentiful", "can eat {} as much as"),
        ("attack", "attack", "Where it is scarce", "has {} the attack rate of"),
    ):
        differ = [group for group in others if chapter.value(f"{group}.ratio.{name}.differs")]
        size = _known(chapter, f"{others[0]}.ratio.{key}", " times") if not others[1:] else ""
        if differ and size:
            finding = f"{other} {difference.format(size)} {one}"
        elif differ:
            finding = f"{_some(differ)} {words.plural(len(differ), 'differs', 'differ')} from {one}"
        else:
            finding = (
                f"no group clearly differs from {one}"
                if others[1:]
                else "the two do not clearly differ"
            )
        sentences.append(f"{lead}, {finding}.")
    return " ".join(sentences)


def answer(chapter: Chapter, type2: Fits) -> None:
    first, *others = names = list(type2)
    sentences = [_together(chapter, first, others) if others else _alone(chapter, first)]
    sigmoid = [group for group in names if chapter.value(f"{group}.shape.sigmoid")]
    if not sigmoid:
        unsure = [group for group in names if chapter.value(f"{group}.shape.unknown")]
        doubt = ", though one cannot be ruled out" if unsure else ""
        if 0 < len(unsure) < len(names):
            doubt += f" for {SPECIES[unsure[0]] if chapter.real_data else _some(unsure)}"
        sentences.append(f"The trials show no S-shaped (type III) response{doubt}.")
    measured = [group for group in names if _known(chapter, f"{group}.type2.attack")]
    if measured and not type2[first].counts.replaced:
        shares = [chapter.value(f"{group}.ignoring_depletion.attack_ratio") for group in measured]
        ends = dict.fromkeys(words.number(end(shares), percent=True) for end in (min, max))
        sentences.append(
            f"Ignoring that the prey run out would give {' to '.join(ends)} of the right attack rate."
        )
    caveat = (
        f"The response is S-shaped (type III) for {_some(sigmoid, names)}, so type II's numbers mislead"
        " there. Use the flexible form's."
    )
    chapter.conclude(" ".join(sentences), caveat=caveat if sigmoid else "")
