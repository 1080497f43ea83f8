PYTHON ?= python3
VENV ?= .venv
WORKERS ?= 2
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet --constraint constraints.txt --editable

.PHONY: install demo quick test lint bench

install: $(VENV)/.installed

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runnable: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) .
	touch $@

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) ".[dev]"
	touch $@ $(VENV)/.runnable

demo: $(VENV)/.runnable
	$(BIN)/linefront solve examples/week --time-limit 5 --out results/demo --overwrite

quick: install
	$(BIN)/pytest --quick

# A file stays with one worker, as its tests share a cluster or a server, and some must come last.
test: install
	$(BIN)/pytest --numprocesses $(WORKERS) --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check decode operators island linefront scripts tests
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m scripts.benchmarks $(if $(DATA),--data $(DATA))
