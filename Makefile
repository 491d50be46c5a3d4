PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
INSTALLED := .venv/.installed
READY := .venv/.ready
# In the order that tests/conftest.py gives them, the longest first.
PYTEST := $(BIN)/pytest --dist loadgroup --no-loadscope-reorder

.PHONY: demo install test test-slow test-all quick lint types bench docs pins

demo: $(INSTALLED)
	$(BIN)/bankstress demo

install: $(READY)

test: $(READY)
	$(PYTEST) -n auto --maxprocesses 4 -m "not slow" $(OPTIONS)

# The slow tests wait for servers and the disk, so three processes fill two cores.
test-slow: $(READY)
	$(PYTEST) -n 3 -m slow $(OPTIONS)

# Both sets together, so that the quick tests fill the gaps at the end of the slow ones.
test-all: $(READY)
	$(PYTEST) -n 3 $(OPTIONS)

quick: $(READY)
	$(BIN)/pytest -n 2 tests/models -m "not runs_a_study and not slow"

lint: $(READY) types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

bench: $(READY)
	$(BIN)/python -m benchmarks.solvers
	$(BIN)/python -m benchmarks.implied_assets
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.loan_classes
	$(BIN)/python -m benchmarks.spillovers
	$(BIN)/python -m benchmarks.whole_system
	$(BIN)/python -m benchmarks.runs
	$(BIN)/python -m benchmarks.interfaces

docs: $(READY)
	$(BIN)/python -m scripts.reference

# mypy and the import contract cannot follow the mapping of resources/, sql/ and expectations/ into the
# package, so they read a tree of links laid out as the wheel is.
types: $(READY)
	rm -rf build/types && mkdir -p build/types/stress_assets
	cd build/types/stress_assets && ln -s ../../../stress_assets/* ../../../resources ../../../sql ../../../expectations .
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p stress_assets
	cd build/types && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache --no-logo

pins:
	$(BIN)/python -m scripts.pins

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(READY): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ $(INSTALLED)
