# Each target sets up what it needs in .venv. Only Python 3.11 or newer is assumed.
PYTHON ?= python3
NOTEBOOKS ?= $(sort $(wildcard notebooks/*.ipynb))
BIN := .venv/bin
# Jupyter asks for this where root is the only user, as in a container.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: lab test test-browser lint refresh bench

lab: .venv/has-lab
	$(BIN)/glmkit lab $(AS_ROOT) $(ARGS)

test: .venv/has-lab .venv/has-test
	$(BIN)/python -m pytest $(ARGS)

test-browser: .venv/has-lab .venv/has-test
	$(BIN)/python -m pytest tests/browser $(ARGS)

lint: .venv/has-lab .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The empty data folder keeps fetched originals out of the stored outputs.
refresh: .venv/has-lab
	empty=$$(mktemp -d) && trap 'rm -r "$$empty"' EXIT && GLMKIT_DATA="$$empty" \
	$(BIN)/python -m nbconvert --to notebook --execute --inplace \
	    --ExecutePreprocessor.record_timing=False --ExecutePreprocessor.coalesce_streams=True $(NOTEBOOKS)

bench: .venv/has-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -c constraints.txt -e ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("glmkit needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
