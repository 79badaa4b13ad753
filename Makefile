PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
READY := .venv/.installed
READY_DEV := .venv/.installed-dev
STUDIES := sweep-16 sweep-23 sweep-42 compare-models

.PHONY: install reproduce-table2 $(STUDIES) replicated short-history results test lint
.PHONY: docs pictures benchmark lock

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("drtsp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	@touch $@

$(READY_DEV): $(READY)
	$(INSTALL) --editable '.[dev]'
	@touch $@

reproduce-table2: $(READY)
	$(BIN)/drtsp run configs/table2.yaml --out results/table2

$(STUDIES): $(READY)
	$(BIN)/drtsp run configs/$@.yaml --out results/$@

replicated: $(READY)
	$(BIN)/python -m experiments.replicated

short-history: $(READY)
	$(BIN)/python -m experiments.short_history --jobs 2

results: reproduce-table2 replicated short-history
	mkdir -p experiments/results/table2
	cd results/table2 && cp results.csv results.md plots/objective.png ../../experiments/results/table2

test: $(READY_DEV)
	$(BIN)/pytest -q -n 2

lint: $(READY_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(READY_DEV)
	$(BIN)/mkdocs build --strict

pictures: $(READY)
	$(BIN)/python -m experiments.pictures

benchmark: $(READY)
	$(INSTALL) --editable '.[benchmark]'
	$(BIN)/python -m experiments.benchmark $(PARTS)

lock: $(READY)
	$(INSTALL) uv
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --upgrade \
		--python-version 3.11 --no-annotate --custom-compile-command 'make lock' -o constraints.txt
