# Each target makes its own environment in .venv, from the versions in constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: book test lint refresh release bench constraints clean

book: $(READY)
	$(BIN)/barents build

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

# Move every pin to the newest release that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear _build/newest
	_build/newest/bin/python -m pip install --quiet --editable ".[test]"
	_build/newest/bin/python -m pip freeze --exclude-editable > constraints.txt

clean:
	rm -rf _build

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[test]"
	touch $@
