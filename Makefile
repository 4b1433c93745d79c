PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: setup demo serve test test-slow lint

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

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
