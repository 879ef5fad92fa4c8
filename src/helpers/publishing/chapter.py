"""The one object through which a notebook loads its tables and states its results."""

import base64
import dataclasses
import hashlib
import json
import math
import numbers
import os
import re
import string
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

import helpers
from helpers import words
from helpers.data import loading, mapping
from helpers.inference.checks import FitCheck
from helpers.plots.slider import Slider
from helpers.publishing import formatting, markup, notebooks, parameters

__all__ = ["Chapter", "opening"]

FORMAT = 1
_KINDS = {"real": "real", "user": "yours", "simulated": "SIMULATED"}
_openings: list[Any] = []


def opening() -> None:
    """Keep this place, at the top of the page, for the answer and the banner on simulated data."""
    waiting = "The answer appears here when every cell has run."
    bundle = _bundle(markup.paragraphs([waiting]), "answer", waiting)
    _openings[:] = [display(bundle, raw=True, display_id=True)]


class Chapter:
    """A running chapter. Its text, its tables and ``results.json`` all draw on ``record``.

    Under ``barents run`` the tables and figures are also written as files.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        folder = os.environ.get("BARENTS_OUTPUT")
        self._folder = Path(folder) if folder else None
        self._start(loading.Loaded(book_data=True), {})
        # A warning that is stored in a notebook must not carry the path of the file that raised it.
        warnings.formatwarning = lambda message, category, *_, **__: (
            f"{category.__name__}: {message}\n"
        )
        if not (kept := bool(_openings)):  # the notebook has no place for it but this one
            opening()
        self._opening = _openings[0] if kept else _openings.pop()

    def _start(self, loaded: loading.Loaded, values: dict[str, Any]) -> None:
        self._loaded, self._parameters = loaded, values
        self._warnings = list(loaded.warnings)
        self._values: dict[str, float] = {}
        self._texts: dict[str, str] = {}
        self._findings: dict[str, str] = {}
        self._numbered: dict[str, list[str]] = {"Figure": [], "Table": []}

    @property
    def book_data(self) -> bool:
        """True when no table is the user's."""
        return self._loaded.book_data

    @property
    def real_data(self) -> bool:
        """True when no table is the user's and none is a stand-in."""
        return self.book_data and not self._loaded.stand_in

    def load(self, namespace: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
        """Check the parameters in ``namespace``, and return the checked tables by name."""
        beside = Path(f"{self.name}.ipynb")  # an edited copy may declare parameters of its own
        declared = parameters.declared(
            notebooks.read(beside if beside.is_file() else notebooks.find(self.name))
        )
        given = {name: namespace[name] for name in declared if name in namespace}
        frames = {name: value for name, value in given.items() if isinstance(value, pd.DataFrame)}
        values = parameters.convert(
            declared, {name: given[name] for name in given if name not in frames}
        )
        loaded = loading.load(loading.inputs_of(self.name), values | frames)
        self._start(loaded, {name: mapping.recorded(value) for name, value in values.items()})
        origins = [
            f"{name} ({_KINDS[origin.kind]}): {origin.description}".rstrip(": .") + "."
            for name, origin in self._loaded.origins.items()
        ]
        if origins:
            _show(markup.paragraphs(origins, "Data."), "data", "\n".join(origins))
        for warning in self._warnings:
            _show(markup.paragraphs([warning], "Warning."), "warning", warning)
        self._show_opening(())
        return dict(self._loaded.tables)

    def results_of_others(self, names: Sequence[str] = ()) -> dict[str, dict[str, Any]]:
        """What the other chapters recorded: in this build, or else as stored with the book.

        ``names`` picks some. Tag the calling cell ``reads-results``, so that a build runs this chapter last.
        """
        folder = Path(os.environ.get("BARENTS_RESULTS") or notebooks.find(self.name).parent)
        paths = [*folder.glob("*.ipynb"), *folder.glob("[!.]*/*.ipynb")]
        wanted = set(names or (path.stem for path in paths)) - {self.name}
        others = {path.stem: notebooks.read(path) for path in paths if path.stem in wanted}
        found = {  # those that read results too may be running beside this one
            name: notebooks.results(notebook)
            for name, notebook in others.items()
            if not notebooks.reads_results(notebook)
        }
        results = {name: stored for name, stored in sorted(found.items()) if stored}
        for name, stored in results.items():
            simulated = any(table["kind"] == "simulated" for table in stored["inputs"].values())
            sha256 = hashlib.sha256(json.dumps(stored["values"]).encode()).hexdigest()
            self._loaded.origins[name] = loading.Origin(
                "simulated" if simulated else "real", sha256, ""
            )
            if loading.STAND_IN in stored["warnings"] and not self._loaded.stand_in:
                self._loaded.stand_in = True
                self.warn(loading.STAND_IN)
        return results

    def record(self, key: str, value: Any, digits: int = 3, *, percent: bool = False) -> str:
        """Put a number in the results, and return it as the text should show it."""
        whole = isinstance(value, numbers.Integral | np.bool_)
        number = math.nan if pd.isna(value) else int(value) if whole else float(value)
        before = self._values.get(key, number)
        # In JupyterLab a reader reruns cells with changes; in one run from the top a key has one value.
        if self._folder and not np.isclose(before, number, rtol=1e-9, atol=0, equal_nan=True):
            raise ValueError(f'"{key}" is recorded as both {before} and {number}')
        self._values[key] = number
        self._texts[key] = words.number(number, digits, percent)
        return self._texts[key]

    def __getitem__(self, key: str) -> str:
        return self._texts[key]

    def value(self, key: str) -> float:
        """A number that is already recorded."""
        return self._values[key]

    def say(self, *paragraphs: str) -> None:
        """Show computed text. It is never read as markup."""
        _show(markup.paragraphs(paragraphs), "text", "\n\n".join(paragraphs))

    def warn(self, text: str) -> None:
        """Put a warning on the page, in the terminal and in the results."""
        if text not in self._warnings:
            self._warnings.append(text)
        _show(markup.paragraphs([text], "Warning."), "warning", text)

    def check(self, label: str, check: FitCheck) -> None:
        """Warn of a fit's problems, if it has any."""
        if not check.ok:
            self.warn(f"{label}: {check.verdict}.")

    def note(
        self, label: str, finding: FitCheck | str, names: Mapping[str, str] | None = None
    ) -> None:
        """Keep a fit's check, or a sentence, for ``show_checks``. A problem goes in the results.

        An empty sentence counts as a pass. ``names`` gives the text's words for the parameters.
        """
        if isinstance(finding, FitCheck):
            known = names or {}
            finding = dataclasses.replace(
                finding,
                on_bound=tuple(known.get(name, name) for name in finding.on_bound),
                unidentified=tuple(known.get(name, name) for name in finding.unidentified),
            )
            finding = "; ".join(finding.problems)
        if (earlier := f"{label}: {self._findings.get(label)}.") in self._warnings:
            self._warnings.remove(earlier)  # the cell was run again
        self._findings[label] = finding = finding.rstrip(".")
        if finding and (text := f"{label}: {finding}.") not in self._warnings:
            self._warnings.append(text)

    def show_checks(self) -> None:
        """Show all that ``note`` was told as one table, with a row for each kind of finding."""
        labels: dict[str, list[str]] = {}
        for label, finding in self._findings.items():
            labels.setdefault(finding, []).append(label)
        passed = labels.pop("", [])
        rows = [("; ".join(found), f"{finding}.") for finding, found in labels.items()]
        if passed:
            many = f"The other {len(passed)}" if rows else f"All {len(passed)}"
            rows.append(("; ".join(passed) if len(passed) < 4 else many, "nothing to report."))
        if rows:
            caption = "What to know before trusting the fits."
            lead = self._lead("Table", "checks", self._stamp(False, None))
            html = markup.caption(lead, caption) + markup.table(
                ["Fit", "Finding"], rows, [False] * 2
            )
            _show(html, "table", "\n".join([f"{lead} {caption}", *map(": ".join, rows)]))

    def export(self, frame: pd.DataFrame, name: str) -> None:
        """Write a table as a file, without showing or recording it."""
        if path := self._path("tables", name, "csv"):
            formatting.write_csv(frame, path)

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str = "",
        *,
        key: str = "",
        headers: Mapping[str, str] | None = None,
        digits: int | Mapping[str, int] = 3,
        percent: Sequence[str] = (),
        hide: Sequence[str] = (),
        show: bool = True,
        simulated: bool = False,
        uses: Sequence[str] | None = None,
    ) -> None:
        """Show and write a table, and record each number as ``<key>.<column>``.

        ``key`` names a row by its columns, as in ``"age{age}.{model}"``; by default it is the
        table's name and the first column. The columns in ``percent`` are shown as percentages,
        and those in ``hide`` are not shown.
        """
        key = key or f"{name}.{{{frame.columns[0]}}}"
        labels = {field for _, field, _, _ in string.Formatter().parse(key)}

        def cell(row: dict[str, Any], column: str) -> str:
            value = row[column]
            if column in labels or not isinstance(value, numbers.Real | np.bool_):
                return value if isinstance(value, str) else "" if value is None else str(value)
            places = digits.get(column, 3) if isinstance(digits, Mapping) else digits
            text = self.record(
                f"{key.format_map(row)}.{column}", value, places, percent=column in percent
            )
            return ("yes" if value else "no") if isinstance(value, bool | np.bool_) else text

        texts = [
            {column: cell(row, column) for column in frame} for row in frame.to_dict("records")
        ]
        shown = [column for column in frame if column not in hide]
        rows = [[row[column] for column in shown] for row in texts]
        self.export(frame, name)
        if show:
            titles = [
                (headers or {}).get(column, str(column).replace("_", " ")) for column in shown
            ]
            numeric = [
                column not in labels and frame[column].dtype.kind in "iuf" for column in shown
            ]
            lead = self._lead("Table", name, self._stamp(simulated, uses))
            html = markup.caption(lead, caption) + markup.table(titles, rows, numeric)
            _show(html, "table", f"{lead} {caption}")

    def figure(
        self,
        figure: Figure,
        name: str,
        caption: str,
        alt: str,
        *,
        simulated: bool = False,
        uses: Sequence[str] | None = None,
    ) -> None:
        """Show and write a figure. The caption states its point; ``alt`` says what is drawn."""
        stamp = self._stamp(simulated, uses)
        image = markup.png(figure, stamp.upper())
        if path := self._path("figures", name, "png"):
            path.write_bytes(image)
        data = {"image/png": base64.b64encode(image).decode(), "text/plain": alt}
        display(data, raw=True, metadata={"image/png": {"alt": alt, "width": 640}})
        lead = self._lead("Figure", name, stamp)
        _show(markup.caption(lead, caption, alt), "figure", f"{lead} {caption}")

    def slider(
        self,
        slider: Slider,
        name: str,
        caption: str,
        *,
        simulated: bool = False,
        uses: Sequence[str] | None = None,
    ) -> None:
        """Show curves that the reader moves with a slider."""
        lead = self._lead("Figure", name, self._stamp(simulated, uses))
        _show(markup.slider(slider) + markup.caption(lead, caption), "figure", f"{lead} {caption}")

    def conclude(self, *paragraphs: str, caveat: str = "") -> None:
        """Show the answer here and at the top of the page, and store the results with it.

        A ``caveat`` is a warning that changes the answer, and stays beside it.
        """
        if caveat and caveat not in self._warnings:
            self._warnings.append(caveat)
        results = {
            "format": FORMAT,
            "chapter": self.name,
            "version": helpers.__version__,
            "parameters": self._parameters,
            "inputs": {
                name: {"kind": origin.kind, "sha256": origin.sha256}
                for name, origin in self._loaded.origins.items()
            },
            "warnings": self._warnings,
            "values": {key: v if math.isfinite(v) else None for key, v in self._values.items()},
        }
        bundle = _bundle(markup.paragraphs(paragraphs), "text", "\n\n".join(paragraphs))
        display(bundle, raw=True, metadata={notebooks.RESULTS: results})
        self._show_opening(paragraphs, caveat)

    def _show_opening(self, answer: Sequence[str], caveat: str = "") -> None:
        banner, html = self._banner(), ""
        if banner:
            html += markup.block(markup.paragraphs([banner], "Simulated data."), "warning")
        if answer:
            count = len(self._warnings) - self._loaded.stand_in
            note = (
                f"The page gives {words.count(count, 'warning')} below."
                if count and not self._findings and not caveat
                else ""
            )
            html += markup.block(markup.paragraphs([*answer, note], "The answer."), "answer")
        if caveat:
            html += markup.block(markup.paragraphs([caveat], "Warning."), "warning")
        if html and self._opening is not None:
            plain = "\n\n".join([banner, *answer, *filter(None, [caveat])])
            self._opening.update(_bundle(html, "opening", plain), raw=True)

    def _banner(self) -> str:
        if self._loaded.stand_in:
            return loading.STAND_IN
        names = [
            name for name, origin in self._loaded.origins.items() if origin.kind == "simulated"
        ]
        if not names:
            return ""
        lead = (
            "These inputs are simulated"
            if self._loaded.tables
            else "These chapters run on simulations"
        )
        return (
            f"{lead}: {', '.join(names)}. What comes from them is labelled, and "
            "shows how the method works, not what happens in the sea."
        )

    def _stamp(self, simulated: bool, uses: Sequence[str] | None) -> str:
        origins = self._loaded.origins
        kinds = {
            origins[name].kind for name in (origins if uses is None else uses) if name in origins
        }
        if self._loaded.stand_in and kinds != {"real"}:
            return "simulated stand-in"
        return "simulated data" if simulated or "simulated" in kinds else ""

    def _lead(self, kind: str, name: str, stamp: str) -> str:
        names = self._numbered[kind]
        if name not in names:
            names.append(name)
        return f"{kind} {names.index(name) + 1}{f' ({stamp})' if stamp else ''}."

    def _path(self, folder: str, name: str, suffix: str) -> Path | None:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
            raise ValueError(f'"{name}" cannot name a file; a label from the data never should')
        if self._folder is None:
            return None
        (self._folder / folder).mkdir(exist_ok=True)
        return self._folder / folder / f"{name}.{suffix}"


def _bundle(html: str, kind: str, plain: str) -> dict[str, str]:
    return {"text/html": markup.block(html, kind), "text/plain": plain}


def _show(html: str, kind: str, plain: str) -> None:
    display(_bundle(html, kind, plain), raw=True)
