PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow lint prove docs bench

demo: .venv/.installed
	$(BIN)/streamcolor color examples/radio_masts.csv --contracts -o .venv/demo.tsv
	$(BIN)/streamcolor verify examples/radio_masts.csv --coloring .venv/demo.tsv
	@head -n 6 .venv/demo.tsv

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile -m "not slow"

test-slow: .venv/.installed-dev-slow
	$(BIN)/pytest -q -n auto --maxprocesses 2 --dist loadfile -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

prove: .venv/.installed-dev
	$(BIN)/python -m streamcolor_contracts._prove

docs: .venv/.installed-dev-slow
	$(BIN)/mkdocs build --strict

bench: .venv/.installed-bench
	$(BIN)/python benchmarks/baseline.py
	$(BIN)/python benchmarks/peers.py

.venv/.installed: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	@touch $@

.venv/.installed-bench: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --editable ".[bench]"
	@touch .venv/.installed $@

.venv/.installed-dev: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --editable ".[dev]"
	@touch .venv/.installed $@

.venv/.installed-dev-slow: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --editable ".[dev-slow]"
	@touch .venv/.installed .venv/.installed-dev $@
