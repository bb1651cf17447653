PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
LOCKED := --constraint requirements.lock
# One more than there are cores, as many tests mostly wait.
WORKERS ?= $(shell echo $$(($$(nproc) + 1)))

# Tests that need no server or browser, and only seconds for a file.
QUICK := $(addprefix tests/, physics stats settings acquisition tables alarms ship_model \
	$(addprefix drivers/test_, nmea.py bulk.py scaling.py profiles.py) \
	$(addprefix storage/test_, journal.py backlog.py retention.py) \
	$(addprefix history/test_, blocks.py daily.py generator.py) \
	$(addprefix trial/test_, planning.py state_machine.py approach.py averages.py budget.py table.py) \
	$(addprefix advice/test_, best_setting.py load_diagram.py) \
	test_docs.py test_library.py test_lock.py test_structure.py)

.PHONY: demo quick test lint lint-python bench soak bridge-pc campaign years month dashboards docs lock wheels system-packages

demo: .venv/runtime
	$(BIN)/shaftline demo $(ARGS)

quick: lint-python
	$(BIN)/pytest --quiet -n $(WORKERS) --dist loadfile $(QUICK) $(ARGS)

test: .venv/development system-packages tools/dashboards/node_modules tools/console/node_modules
	$(BIN)/pytest -n $(WORKERS) --dist loadfile $(ARGS)

lint: lint-python tools/console/node_modules
	$(BIN)/python -m tools.console

lint-python: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development system-packages
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/development system-packages
	$(BIN)/python -m tests.soak $(ARGS)

# Needs root, to build the emulated PC's disks.
bridge-pc: .venv/development
	@tools/system-packages bridge-pc
	$(BIN)/python -m tests.bridge_pc $(ARGS)

campaign: .venv/development
	$(BIN)/python -m tests.campaign $(ARGS)

years: .venv/development
	$(BIN)/python -m tests.years $(ARGS)

month: .venv/development
	$(BIN)/python -m tests.alarms.month $(ARGS)

dashboards: .venv/development system-packages tools/dashboards/rig/node_modules
	$(BIN)/python -m tools.dashboards
	$(BIN)/pytest --quiet tests/dashboards/test_drawn.py
	$(BIN)/python -m tools.dashboards.rig $(ARGS)

docs: .venv/development
	$(BIN)/python -m tools.configuration_reference

# Keeps each pin that still fits. ARGS=--upgrade, or ARGS="-P numpy", moves them.
lock: | $(BIN)/pip
	$(PIP) install pip-tools
	$(BIN)/pip-compile --quiet --extra dev --strip-extras --no-header --no-annotate --no-emit-options \
		--output-file requirements.lock $(ARGS) pyproject.toml

# For a PC with no internet: Shaftline and the locked version of all that it needs.
wheels: | $(BIN)/pip
	rm -rf wheels
	$(PIP) wheel $(LOCKED) --wheel-dir wheels .
	cp requirements.lock deploy/install.py wheels/

system-packages:
	@tools/system-packages

# Without npm the tests that need these two are skipped, and say so.
tools/dashboards/node_modules: tools/dashboards/package.json | system-packages
	@if command -v npm >/dev/null; then npm install --silent --prefix $(@D) --ignore-scripts && touch $@; fi

tools/dashboards/rig/node_modules: tools/dashboards/rig/package.json | system-packages
	npm install --loglevel=error --no-audit --no-fund --prefix $(@D) --ignore-scripts && touch $@

tools/console/node_modules: tools/console/package-lock.json | system-packages
	@if command -v npm >/dev/null; then npm ci --loglevel=error --no-audit --no-fund --prefix $(@D) && touch $@; fi

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml requirements.lock | $(BIN)/pip
	$(PIP) install $(LOCKED) --editable .
	@touch $@

.venv/development: pyproject.toml requirements.lock | $(BIN)/pip
	$(PIP) install $(LOCKED) --editable '.[dev]'
	@touch $@ .venv/runtime
