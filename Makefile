PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

.PHONY: app demo test test-slow test-all lint lowest paper docs site benchmarks studies

demo: $(VENV)/installed
	$(BIN)/fipy-fishery optimize cod

app: $(VENV)/installed-app
	$(BIN)/fipy-fishery app

test: $(VENV)/installed-test
	$(PYTEST)

test-slow: $(VENV)/installed-test
	$(PYTEST) -m slow

test-all: $(VENV)/installed-test
	$(PYTEST) -m ""

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The main commands, with each dependency at the lowest version that setup.cfg allows.
lowest: | $(BIN)/python
	sed -n 's/^ *\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' setup.cfg >$(VENV)/lowest.txt
	$(BIN)/pip install --quiet --editable ".[app]" --constraint $(VENV)/lowest.txt
	bash .ci/main-commands $(BIN)

paper: $(VENV)/installed
	$(BIN)/python -m cases out/paper
	$(BIN)/python -m postprocess out/paper

# Rewrites the generated parts of docs/.
docs: paper $(VENV)/installed-bench
	$(BIN)/python -m postprocess out/paper docs/validation.md
	$(BIN)/python docs/generate.py
	$(BIN)/python -m docs.pictures

site: $(VENV)/installed-site
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir out/doctrees docs out/site
	@echo "Open out/site/index.html"

studies: $(VENV)/installed
	$(BIN)/python -m cases.length_studies out/studies docs/validation.md

benchmarks: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks out/benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "$(PYTHON) is not Python 3.11 or newer. Name one that is: make PYTHON=python3.13" >&2; \
	  exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/installed
