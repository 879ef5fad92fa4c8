"""The scorecard's rows as HTML. The folds and the filter need no script."""

from pathlib import Path
from typing import Any

import pandas as pd

from helpers.chapters.reproduction.figures import COLOURS
from helpers.publishing.markup import text
from helpers.publishing.scorecard import SOURCES, VERDICTS
from helpers.words import count, listing, number

STYLE = Path(__file__).with_name("rows.css")
DATA = {
    "same": "The source's own data or equations.",
    "substitute": "Substitute data.",
    "unlike": "Data that measure something else.",
    "simulated": "Simulated data, which say nothing of the sea.",
    "stand-in": "A simulated stand-in.",
    "none": "",
}
NEEDS = {"prey_index": "index of the prey", "series": "survey series"}  # the tables, in words


def _numbers(row: Any, data: str) -> str:
    """The published number beside ours. A flag is left out, as the verdict says more."""
    parts = []
    if isinstance(row.published, float) and pd.notna(row.published):
        parts.append(f"Published: {number(row.published, 8)}.")
    ours = row.interval
    if parts and pd.notna(row.value):
        ours = number(row.value, 4 if data == "same" else 2) + (f" ({ours})" if ours else "")
    return " ".join([*parts, f"This book: {ours}." if ours else ""]).strip()


def _item(row: Any, main: bool) -> str:
    data, needs = row.data.partition(";")[0], [NEEDS.get(n, n) for n in row.needs.split()]
    details = [_numbers(row, data), row.note]
    if not main or data in (
        "simulated",
        "stand-in",
    ):  # the text above the main claims says the rest
        details.append(DATA[data])
    if not main:
        details.append(f"Needs the source's {listing(needs)}." if needs else "")
        details.append(f"Counted with row {row.same_as}." if row.same_as else "")
    return (
        f'<li value="{row.row}" class="v{VERDICTS.index(row.verdict)}"><b>{row.verdict}</b> '
        f"{text(row.claim)}<small>{text(' '.join(filter(None, details)))}</small></li>\n"
    )


def items(rows: pd.DataFrame, main: bool = False) -> str:
    """A list with each row's verdict, claim and evidence."""
    tag = "ul" if main else "ol"
    return f"<{tag}>{''.join(_item(row, main) for row in rows.itertuples())}</{tag}>"


def style() -> str:
    """The style sheet, with a colour and a filter for each verdict. One on a page serves all."""
    rules = [
        f".barents-claims .v{i} > b {{ border-color: {colour}; background: {colour}30; }}\n"
        f".barents-claims:has([value=v{i}]:checked) :is(li:not(.v{i}), summary span:not(.v{i}),"
        f" details:not(:has(li.v{i}))) {{ display: none; }}\n"
        f".barents-claims:has([value=v{i}]:checked) summary .v{i} {{ display: inline; }}\n"
        for i, colour in enumerate(COLOURS)
    ]
    return f"<style>{STYLE.read_text(encoding='utf-8')}{''.join(rules)}</style>"


def folded(card: pd.DataFrame) -> str:
    """A fold for each source, under a choice of verdict."""
    classes = {f"v{i}": name for i, name in enumerate(VERDICTS) if any(card["verdict"] == name)}
    choices = "".join(
        f'<label class="{key}"><input type="radio" name="verdict" value="{key}"'
        f"{' checked' * (key == 'all')}><b>{name}</b></label>"
        for key, name in ({"all": "all"} | classes).items()
    )
    folds = []
    for source, rows in card.groupby("source", sort=False):
        sizes = "".join(
            f'<span class="{key}">{count(sum(rows["verdict"] == name), "row")}: {name}</span>'
            for key, name in classes.items()
        )
        folds.append(
            f'<details><summary>{SOURCES[source]}, <span class="all">{count(len(rows), "row")}'
            f"</span>{sizes}</summary>{items(rows)}</details>"
        )
    return f"<fieldset><legend>Show</legend>{choices}</fieldset>{''.join(folds)}"
