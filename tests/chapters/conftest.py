import json

import pytest


@pytest.fixture
def run_chapter(barents, tmp_path):
    """Run a chapter with the command. It gives the results, and all the text that it computed."""

    def run(chapter, **parameters):
        out = tmp_path / "out"
        flags = [word for name, value in parameters.items() for word in ("-p", name, value)]
        barents("run", chapter, *flags, "--out", out)
        cells = json.loads((out / f"{chapter}.ipynb").read_bytes())["cells"]
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        text = " ".join("".join(output.get("text/plain", "")) for output in outputs)
        return json.loads((out / "results.json").read_bytes()), text

    return run
