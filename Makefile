PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -q --no-compile -e
READY := .venv/.installed
SAMPLES := path-10 source-10 schedule-5 rounds-5 directional-8
KERNEL_TESTS := $(BIN)/python -m pytest -q -p no:cacheprovider --cases 2 -k "not model and not milp and not solver" \
	tests/jit/test_structs.py tests/problems/test_evaluators.py tests/problems/*_*/

# Without cached bytecode, each process that a test starts would compile Pyomo and scipy again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test test-array-bounds test-documented-api kernels lint format $(SAMPLES)

demo: .venv/.package
	$(BIN)/wrsnopt study instances/studies/demo.toml -o build/demo

install: $(READY)

test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

test-array-bounds: $(READY)
	NUMBA_BOUNDSCHECK=1 $(KERNEL_TESTS)

test-documented-api: $(READY)
	WRSNOPT_NUMBA_SHORTCUTS=0 $(KERNEL_TESTS)

kernels: $(SAMPLES)

$(SAMPLES): $(READY)
	$(BIN)/wrsnopt solve $@ --time-limit 1 >/dev/null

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
