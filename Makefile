PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each core runs a test process, so threads within one would only compete.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo test accuracy lint bench paper paper-full docs

demo: $(VENV)/.installed
	$(BIN)/ipursuit demo

test: $(VENV)/.installed-dev
	$(ONE_THREAD) $(BIN)/pytest --numprocesses auto --dist loadfile --ignore tests/accuracy

accuracy: $(VENV)/.installed-dev
	$(ONE_THREAD) $(BIN)/pytest --numprocesses auto --dist loadfile tests/accuracy

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed
	$(BIN)/python -m scripts.speed

paper: $(VENV)/.installed
	$(BIN)/python -m scripts.paper

paper-full: $(VENV)/.installed
	$(BIN)/python -m scripts.paper --full

docs: $(VENV)/.installed-docs
	rm -rf site docs/reference docs/gallery
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees --fresh-env docs site
	@echo site/index.html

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
