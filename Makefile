PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test lint generated

run: $(VENV)/installed
	$(BIN)/tcpspec demo

# The tests start hundreds of processes, which would each compile the packages afresh.
unexport PYTHONDONTWRITEBYTECODE

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# After a change to a spec or to the compiler: everything that is committed and derived.
generated: $(VENV)/installed-for-tests
	for spec in tcp793 tcp9293 tcp675; do \
		$(BIN)/tcpspec compile $$spec -o runtime/tcpstack/generated/$$spec.py || exit; \
	done
	$(BIN)/python -m tests.docs.defects
	$(BIN)/python -m tests.render.pictures

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-for-tests: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[test]'
	touch $@ $(VENV)/installed
