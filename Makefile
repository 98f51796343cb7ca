PYTHON ?= python3
BIN := .venv/bin
CHAPTER ?= book/*.ipynb book/labs/*.ipynb
# One process a core. A chapter's cells stay together, in one process.
PYTEST := $(BIN)/pytest -n auto --dist loadscope
# The chapters with their outputs, from the last `make book` or `make test`.
EXECUTED := _build/executed

.PHONY: book html pdf test lint test-package test-chapters test-pages test-mutations refresh benchmark clean
.NOTPARALLEL:

book: .venv/book.stamp
	$(BIN)/python -m tools.execute book/*.ipynb --into $(EXECUTED)
	$(MAKE) html

html: .venv/book.stamp
	RISBOOK_EXECUTED=$(EXECUTED) $(BIN)/jupyter-book build . --all --warningiserror --keep-going
	touch _build/html.stamp

pdf: .venv/dev.stamp _build/html.stamp
	$(BIN)/python -m tools.pdf _build/risbook.pdf

_build/html.stamp: _config.yml _toc.yml $(shell find book risbook -type f -not -path '*/__pycache__/*' -not -path '*/.*')
	$(MAKE) book

test: lint test-package test-chapters html test-pages

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-package: .venv/dev.stamp
	$(PYTEST)

test-chapters: .venv/dev.stamp
	$(if $(CHAPTER_CPU),NUMBA_CPU_NAME=$(CHAPTER_CPU)) $(PYTEST) --nbval --nbval-current-env --keep-outputs=$(EXECUTED) $(CHAPTER)

test-pages: .venv/dev.stamp
	$(PYTEST) -rs -m built_book tests/book

test-mutations: .venv/dev.stamp
	$(BIN)/python -m tools.mutations

refresh: .venv/book.stamp
	$(BIN)/python -m tools.refresh $(CHAPTER)

benchmark: .venv/book.stamp
	$(BIN)/python -m benchmarks.speed

clean:
	rm -rf _build

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "risbook needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/book.stamp: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/dev.stamp: requirements-dev.txt .venv/book.stamp
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

# What Binder would install, and nothing else. A browser test runs postBuild and JupyterLab in it.
.venv-binder/stamp: requirements.txt pyproject.toml
	$(PYTHON) -m venv --clear .venv-binder
	.venv-binder/bin/python -m pip install --quiet -r requirements.txt
	.venv-binder/bin/python -m pip install --quiet --no-deps .
	touch $@
