import json
import types
import warnings

import pytest

from helpers.publishing import chapter, notebooks


@pytest.fixture
def run_cells(monkeypatch, tmp_path):
    """Run a chapter on a user's table in this process, which is quicker than in a kernel."""

    def run(name, **parameters):
        shown = []
        monkeypatch.setenv("BARENTS_OUTPUT", str(tmp_path))
        monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)
        monkeypatch.setattr(chapter, "_openings", [])
        monkeypatch.setattr(chapter, "display", lambda data, **more: shown.append((data, more)))
        cells = notebooks.without_section(
            notebooks.read(notebooks.find(name))["cells"], "Exercises"
        )
        namespace = {}
        for cell in cells:
            tags = set(notebooks.tags(cell))
            if cell["cell_type"] == "code" and tags.isdisjoint({"book-data", "real-data"}):
                with warnings.catch_warnings(action="error", category=RuntimeWarning):
                    exec(cell["source"], namespace)
                namespace |= parameters if "parameters" in tags else {}
        answer, options = shown[-1]
        results = json.loads(json.dumps(options["metadata"][notebooks.RESULTS], allow_nan=False))
        assert len(answer["text/plain"].split()) <= 80
        text = "\n".join(data.get("text/html", "") for data, _ in shown)
        return types.SimpleNamespace(**results, answer=answer["text/plain"], text=text)

    return run
