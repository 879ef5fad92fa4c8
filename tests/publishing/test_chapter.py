import csv
import io
import math

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from helpers import words
from helpers.inference.checks import FitCheck
from helpers.plots import style
from helpers.publishing import chapter as module
from helpers.publishing import markup, notebooks

LABELS = [
    "<img src=x onerror=alert(1)>",
    "**bold** $x$ \\(y\\) {0}",
    "=1+1",
    "@x",
    "../../Kvænangen",
]


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(module, "display", lambda data, **options: outputs.append(data | options))
    return outputs


@pytest.fixture
def chapter(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("BARENTS_OUTPUT", str(tmp_path))
    monkeypatch.setattr(
        "warnings.formatwarning", None
    )  # so that the chapter's own is taken off again
    return module.Chapter("functional-response")


@pytest.mark.parametrize(
    ("value", "options", "text"),
    [
        (2006, {}, "2006"),
        (1602, {}, "1,602"),
        (50000, {}, "50,000"),
        (5038672.8, {}, "5,040,000"),
        (0.99996, {}, "1.00"),
        (0.5, {}, "0.5"),
        (-0.000123456, {}, "−0.000123"),
        (1.23456e-9, {}, "1.23e−09"),
        (0.1234, {"percent": True}, "12 %"),
        (0.01234, {"percent": True}, "1.2 %"),
        (0.999, {"percent": True}, "over 99 %"),
        (math.nan, {"percent": True}, "–"),
        (math.inf, {}, "∞"),
    ],
)
def test_numbers_are_shown_to_their_digits(value, options, text):
    assert words.number(value, **options) == text


def test_text_table_file_and_results_hold_one_value(chapter, shown, tmp_path):
    chapter.table(pd.DataFrame({"age": [3, 4], "sse": [3.78904, math.inf]}), "fits", key="age{age}")
    assert "3.79" in shown[-1]["text/html"]
    assert chapter["age3.sse"] == "3.79"
    assert pd.read_csv(tmp_path / "tables/fits.csv")["sse"][0] == 3.78904
    with pytest.raises(ValueError, match="recorded as both"):
        chapter.record("age3.sse", 4)
    chapter.conclude("Done.")
    assert shown[-1]["metadata"][notebooks.RESULTS]["values"] == {
        "age3.sse": 3.78904,
        "age4.sse": None,
    }


def test_labels_stay_text_in_the_page_and_inert_in_the_file(chapter, shown, tmp_path):
    chapter.table(pd.DataFrame({"area": LABELS, "=share": -1.0}), "areas", LABELS[0], key="{area}")
    chapter.say(*LABELS)
    chapter.warn(" ".join(LABELS))
    for output in shown[-3:]:
        page = BeautifulSoup(output["text/html"], "html.parser")
        assert page.find("img") is None
        assert all(label in page.get_text() for label in LABELS)
    with (tmp_path / "tables/areas.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["area", "'=share"]
    assert rows[3:] == [["'=1+1", "-1.0"], ["'@x", "-1.0"], ["../../Kvænangen", "-1.0"]]
    assert chapter["=1+1.=share"] == "−1"


def test_a_label_cannot_name_a_file(chapter):
    with pytest.raises(ValueError, match="cannot name a file"):
        chapter.export(pd.DataFrame(), "../area")


def test_a_data_frame_can_be_the_table(chapter, table):
    loaded = chapter.load({"consumption": pd.read_csv(table), "train_until": 2010})
    assert loaded["consumption"]["consumption"].sum() == 78
    assert not chapter.book_data


def test_checks_share_one_table_and_the_results_keep_every_problem(chapter, shown):
    before = len(shown)
    for age in (3, 4):
        chapter.note(f"Age {age}", FitCheck(True, on_bound=("c_half",)), names={"c_half": "C½"})
    chapter.note("Age 5", FitCheck(True))
    assert len(shown) == before
    chapter.show_checks()
    rows = BeautifulSoup(shown[-1]["text/html"], "html.parser").select("tbody tr")
    assert [row.td.text for row in rows] == ["Age 3; Age 4", "Age 5"]
    assert "C½ is on a bound" in rows[0].text
    chapter.conclude("Done.", caveat="One year decides it.")
    *problems, caveat = shown[-1]["metadata"][notebooks.RESULTS]["warnings"]
    assert [text.split(":")[0] for text in problems] == ["Age 3", "Age 4"]
    assert caveat == "One year decides it."


def test_a_fit_that_is_run_again_and_passes_loses_its_warning(chapter, shown):
    chapter.note("Age 3", "it did not converge")
    chapter.note("Age 3", "")
    chapter.conclude("Done.")
    assert shown[-1]["metadata"][notebooks.RESULTS]["warnings"] == []


def test_a_mapping_may_hold_a_data_frame(chapter):
    frame = pd.DataFrame({"Season": range(2000, 2012), "consumption": range(1, 13), "Prey": 5})
    changes = {"columns": {"year": "Season", "prey_biomass": "Prey"}, "set": {"age": 2}}
    table = chapter.load({"consumption": {"file": frame, **changes}})["consumption"]
    assert table["year"].tolist() == frame["Season"].tolist()
    assert chapter._parameters["consumption"] == {"file": "", **changes}


def test_a_label_that_sticks_out_of_a_figure_is_not_cut_off():
    def width(label):
        figure, _ = style.single()
        figure.suptitle(label)
        return Image.open(io.BytesIO(markup.png(figure, ""))).width

    inside = style.WIDTH_INCHES * markup.DOTS_PER_INCH
    assert width("Short") == pytest.approx(inside, rel=0.03)
    assert width("Very long " * 20) > 1.5 * inside
