import runpy
from pathlib import Path

SHARED = Path(__file__).parents[1] / "functional_response/conftest.py"
run_cells = runpy.run_path(str(SHARED))["run_cells"]
