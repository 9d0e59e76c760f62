PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -q --no-compile -e
READY := .venv/.installed

# Without cached bytecode, each process that a test starts would compile Pyomo and scipy again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test kernels lint format

demo: .venv/.package
	$(BIN)/wrsnopt study instances/studies/demo.toml -o build/demo

test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

kernels: $(READY)
	for name in source-10 directional-8 path-10 rounds-5 schedule-5; do $(BIN)/wrsnopt solve $$name --time-limit 1 >/dev/null || exit; done

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(READY)
	$(BIN)/ruff check --fix-only -q .
	$(BIN)/ruff format -q .

.venv/.package: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

$(READY): .venv/.package
	$(INSTALL) ".[dev]"
	touch $@
