PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each core runs a test process, so threads within one would only compete.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PARALLEL := --numprocesses auto --dist loadfile
LOWEST := build/lowest

.PHONY: demo test accuracy lint bench paper paper-full docs lowest package

demo: $(VENV)/.installed
	$(BIN)/ipursuit demo

test: $(VENV)/.installed-dev
	$(ONE_THREAD) $(BIN)/pytest $(PARALLEL) -m "not slow"

accuracy: $(VENV)/.installed-dev
	$(ONE_THREAD) $(BIN)/pytest $(PARALLEL) -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-dev
	$(BIN)/python -m scripts.speed

paper: $(VENV)/.installed
	$(BIN)/python -m scripts.paper

paper-full: $(VENV)/.installed
	$(BIN)/python -m scripts.paper --full

docs: $(VENV)/.installed-docs
	rm -rf site docs/reference docs/gallery
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees --fresh-env docs site
	@echo site/index.html

lowest: $(LOWEST)/.installed
	$(ONE_THREAD) $(LOWEST)/bin/pytest $(PARALLEL) -m "not slow"

package: $(VENV)/.installed-dev
	bash scripts/check_package.sh $(BIN)/python

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ipursuit needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ $(VENV)/.installed

# The lowest versions have wheels for the lowest Python.
$(LOWEST)/.installed: pyproject.toml | $(VENV)/.installed
	$(PYTHON) -m venv --clear $(LOWEST)
	$(BIN)/python -m scripts.lowest_versions >$(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/pins.txt --editable ".[test]"
	touch $@
