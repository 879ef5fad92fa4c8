"""What the committed notebooks hold."""

import html
import re

import pytest

from helpers.data import loading
from helpers.publishing import notebooks, parameters

CHAPTERS = {name: notebooks.read(path) for name, path in notebooks.chapters().items()}
pytestmark = pytest.mark.parametrize("name", CHAPTERS)


def outputs(name):
    return [output for cell in CHAPTERS[name]["cells"] for output in cell.get("outputs", [])]


def test_outputs_are_stored_and_come_from_the_real_data(name):
    code = [cell for cell in CHAPTERS[name]["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    results = notebooks.results(CHAPTERS[name])
    assert results["values"]
    assert loading.STAND_IN not in results["warnings"]
    assert not [output for output in outputs(name) if output.get("name") == "stderr"]
    assert results["parameters"] == {
        key: each.default for key, each in parameters.declared(CHAPTERS[name]).items()
    }


def test_nbval_skips_only_the_opening_and_the_sliders(name):
    code = [cell for cell in CHAPTERS[name]["cells"] if cell["cell_type"] == "code"]
    for cell in code[1:]:
        if any(tag.startswith("nbval") for tag in notebooks.tags(cell)):
            assert all(
                "barents-slider" in "".join(output["data"]["text/html"])
                for output in cell["outputs"]
            )
        assert "NBVAL" not in cell["source"]


def test_parameters_have_help_and_tables_have_parameters(name):
    declared = parameters.declared(CHAPTERS[name])
    assert all(each.help for each in declared.values())
    assert {source.name for source in loading.inputs_of(name).sources if source.schema} <= set(
        declared
    )


def test_every_figure_in_the_computed_text_is_recorded(name):
    """Whole numbers up to 100 and years are left aside: they are mostly labels and levels."""
    results = notebooks.results(CHAPTERS[name])
    known = [*results["values"].values(), *results["parameters"].values()]
    known = [
        abs(value) * scale
        for value in known
        if isinstance(value, int | float)
        for scale in (1, 100)
    ]
    known += [0.05, 2.5, 97.5]  # levels of tests and intervals
    texts = [
        "".join(each["data"]["text/plain"])
        for each in outputs(name)
        if "text/html" in each.get("data", {})
    ]
    unrecorded = []
    figure = r"(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?)(?![\w-])(?=((?: to [\d.,]+)? million)?)"
    for text, million in re.findall(figure, html.unescape(" ".join(texts))):
        value = float(text.replace(",", ""))
        if text.isdecimal() and (value <= 100 or 1900 < value < 2100):
            continue
        decimals = len(text.partition(".")[2]) or len(text.replace(",", "").rstrip("0")) - len(
            text.replace(",", "")
        )
        # A figure in millions is recorded either in millions or in ones.
        candidates = known + [each / 1e6 for each in known if million]
        if not any(abs(each - value) <= 0.5001 * 10**-decimals for each in candidates):
            unrecorded.append(text + million)
    assert not unrecorded


def test_the_chapter_has_the_books_parts(name):
    text = "\n".join(cell["source"] for cell in CHAPTERS[name]["cells"])
    assert all(part in text for part in ("**You will learn**", "**Time", "## Summary"))
    assert ("{footcite" in text) == ("{footbibliography}" in text)
    if name not in ("ecosystem", "reproduction", "conclusions"):
        assert text.count("{solution-start}") == text.count("```{exercise") >= 3
    visible = [
        len(cell["source"].splitlines())
        for cell in CHAPTERS[name]["cells"]
        if cell["cell_type"] == "code"
        and not {"hide-input", "remove-input"} & set(notebooks.tags(cell))
    ]
    assert sorted(visible)[len(visible) // 2] <= 10


def test_the_answer_is_short(name):
    (answer,) = [each for each in outputs(name) if notebooks.RESULTS in each.get("metadata", {})]
    assert len(re.findall(r"\S*\w\S*", "".join(answer["data"]["text/plain"]))) <= 80
