# Each target installs what it needs into .venv, at the versions in constraints.txt.
VENV ?= .venv
PINS ?= yes
BIN := $(VENV)/bin
PYTHON ?= $(if $(wildcard $(VENV)/.book),$(BIN)/python,python3)
READY := $(VENV)/.ready
INSTALL = $(PYTHON) install.py --venv $(VENV) --pins $(PINS)

.PHONY: book lab test lint refresh release bench constraints clean

book: $(VENV)/.book
	$(BIN)/barents build

# LAB passes options on, as in LAB="--no-browser --port 9000".
lab: $(VENV)/.lab
	$(BIN)/jupyter lab book $(LAB)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadgroup

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Store fresh outputs in the notebooks, from the real data. CHAPTERS="a b" picks some.
refresh: $(READY)
	$(BIN)/python -m helpers.publishing.refresh $(CHAPTERS)

# Record what this version promises, for later ones to be tested against.
release: $(READY)
	$(BIN)/python tests/released/record.py

# Needs R, and installs it on Debian. ONLY="a b" picks some benchmarks.
bench: $(READY)
	bash benchmarks/install-peers.sh
	$(BIN)/python benchmarks/run.py $(ONLY)

# Move every pin to the newest release that pyproject.toml allows, for every system from 3.11.0 on.
constraints: $(VENV)/.book
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra test --universal --python-version 3.11.0 \
		--upgrade --quiet --no-annotate --no-header --output-file constraints.txt

clean:
	rm -rf _build

$(VENV)/.book: pyproject.toml constraints.txt
	@$(INSTALL) && touch $@

$(VENV)/.lab: pyproject.toml constraints.txt
	@$(INSTALL) lab && touch $@ $(VENV)/.book

$(READY): pyproject.toml constraints.txt
	@$(INSTALL) test && touch $@ $(VENV)/.book $(VENV)/.lab
