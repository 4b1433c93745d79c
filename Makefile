PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := build/lowest
# Between them, these use every dependency.
LOWEST_TESTS := tests/test_example_costs.py tests/engine/test_reduce.py tests/engine/test_gurobi_callback.py \
	tests/release/test_programs.py tests/release/test_programs_v2.py tests/formats/test_pypsa_netcdf.py \
	tests/compiled

.PHONY: setup demo serve test test-slow test-lowest lint

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q forebay app worker
	$(BIN)/python -c 'from forebay.engine import warm_up; warm_up()'
	touch $@

demo: $(READY)
	$(BIN)/python examples/demo.py

serve: $(READY)
	$(BIN)/forebay serve

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m slow

$(LOWEST)/.ready: pyproject.toml scripts/floors.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) scripts/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/floors.txt \
		--editable '.[gurobi,netcdf]' hypothesis pytest
	touch $@

test-lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/python -c 'from forebay.engine import warm_up; warm_up()'
	$(LOWEST)/bin/pytest $(LOWEST_TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
