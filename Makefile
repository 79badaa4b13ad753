PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
READY_DEV := .venv/.installed-dev

STUDIES := sweep-16 sweep-23 sweep-42 compare-models

.PHONY: install reproduce-table2 $(STUDIES) replicated test lint benchmark

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(READY_DEV): $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

reproduce-table2: $(READY)
	$(BIN)/drtsp run configs/table2.yaml --out results/table2

$(STUDIES): $(READY)
	$(BIN)/drtsp run configs/$@.yaml --out results/$@

replicated: $(READY)
	$(BIN)/python -m experiments.replicated

test: $(READY_DEV)
	$(BIN)/pytest -q -n 2

lint: $(READY_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[benchmark]'
	$(BIN)/python -m experiments.benchmark
