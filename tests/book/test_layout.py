"""The notebooks show the science, and the pages keep recording apart from wording."""

import ast
import symtable

import papermill
import pytest

from helpers import paths
from helpers.publishing import notebooks, parameters

CHAPTERS = notebooks.chapters()
# The conditions under which a page may record: each asks what the tables or parameters hold.
GIVEN = {
    "bifrost-consumption": {
        "every_age is None or len(every_age.winters.ages) == len(fit.winters.ages)"
    },
    "catch-advice": {
        "assessment.parameter_draws is not None",
        "past.empty",
        "per_cod.temperatures",
    },
    "ecosystem": {"chapter.real_data"},
    "empirical-consumption": {"stomachs is None"},
    "feeding-trials": {"not ratios"},
    "fjord-consumption": {
        "(totals := _true_totals(chapter, survey, result)) is None",
        "chapter.real_data",
        "not fits.truth_of(chapter, survey)",
        "true is not None",
    },
    "fjord-diet": {"true_cells is not None"},
    "functional-response": {"not fits"},
    "gompertz-threshold": {"given is not None"},
    "spatial-models": {
        "(cells := (setup.grid is not None))",
        "family != 'gaussian'",
        "setup.projection",
    },
    "survey-index": {"agreement.empty"},
    "survey-stomachs": {"grams.empty"},
}
pytestmark = pytest.mark.parametrize("name", CHAPTERS)


def code(name):
    """The code cells, but for the parameters."""
    cells = notebooks.read(CHAPTERS[name])["cells"]
    return [c for c in cells if c["cell_type"] == "code" and "parameters" not in notebooks.tags(c)]


def hidden(cell):
    return not notebooks.HIDDEN.isdisjoint(notebooks.tags(cell))


def lines(cells):
    return [line for cell in cells for line in cell["source"].splitlines()]


def made_and_used(cell):
    top = symtable.symtable(cell["source"], "cell", "exec")
    made = {each.get_name() for each in top.get_symbols() if each.is_local()}
    used, scopes = set(), [top]
    while scopes:
        scope = scopes.pop()
        scopes += scope.get_children()
        used |= {each.get_name() for each in scope.get_symbols() if each.is_global()}
    return made, used - made


def test_cells_are_short_and_fit_the_column(name):
    assert [cell["source"] for cell in code(name) if len(lines([cell])) > 25] == []
    assert [line for line in lines(c for c in code(name) if not hidden(c)) if len(line) > 79] == []


def test_most_of_the_code_is_in_view(name):
    assert 3 * len(lines(filter(hidden, code(name)))) < len(lines(code(name)))


def test_a_visible_cell_uses_no_name_that_a_hidden_cell_made(name):
    unseen = set()
    for cell in code(name):
        made, used = made_and_used(cell)
        assert hidden(cell) or not used & unseen, cell["source"]
        unseen = unseen | made if hidden(cell) else unseen - made


def test_hidden_cells_are_folded_in_jupyterlab(name):
    for cell in code(name):
        assert cell["metadata"].get("jupyter", {}).get("source_hidden", False) == hidden(cell)


def test_no_button_stands_over_a_mere_call_to_the_page(name):
    for cell in code(name):
        if "hide-input" in notebooks.tags(cell):
            calls = map(ast.unparse, ast.parse(cell["source"]).body)
            assert not all(call.startswith(("page.", "chapter.")) for call in calls)


def nodes(name):
    """All the syntax of a chapter's folder and notebook."""
    folder = paths.PACKAGE / "chapters" / name.replace("-", "_")
    sources = [path.read_text(encoding="utf-8") for path in folder.glob("*.py")]
    for source in [*sources, *(cell["source"] for cell in code(name))]:
        yield from ast.walk(ast.parse(source))


def records(parts):
    return any(".record(" in ast.unparse(part) for part in parts)


def test_no_sentence_records_a_value(name):
    texts = [node for node in nodes(name) if isinstance(node, ast.JoinedStr)]
    assert [ast.unparse(text) for text in texts if records([text])] == []


def test_a_key_hangs_only_on_what_was_given(name):
    conditions = set()
    for node in nodes(name):
        if isinstance(node, ast.IfExp) and records([node.body, node.orelse]):
            conditions.add(ast.unparse(node.test))
        body = node.body if isinstance(getattr(node, "body", None), list) else []
        for place, branch in enumerate(body, 1):
            if isinstance(branch, ast.If):
                leaves = isinstance(branch.body[-1], ast.Return | ast.Continue)
                if records([*branch.body, *branch.orelse, *body[place:] * leaves]):
                    conditions.add(ast.unparse(branch.test))
    assert conditions == GIVEN.get(name, set())


def test_plain_papermill_knows_every_parameter(name, caplog):
    declared = parameters.declared(notebooks.read(CHAPTERS[name]))
    assert list(papermill.inspect_notebook(str(CHAPTERS[name]))) == list(declared)
    assert "Unable to parse" not in caplog.text
