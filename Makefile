PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
LOCKED := --constraint requirements.lock
# One more than there are cores, as many tests mostly wait.
WORKERS ?= $(shell echo $$(($$(nproc) + 1)))

.PHONY: demo test lint bench soak campaign docs lock wheels system-packages

demo: .venv/runtime
	$(BIN)/shaftline demo $(ARGS)

test: .venv/development system-packages tools/dashboards/node_modules tools/console/node_modules
	$(BIN)/pytest -n $(WORKERS) --dist loadfile $(ARGS)

lint: .venv/development tools/console/node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.console

bench: .venv/development system-packages
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/development system-packages
	$(BIN)/python -m tests.soak $(ARGS)

campaign: .venv/development
	$(BIN)/python -m tests.campaign $(ARGS)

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
	cp requirements.lock wheels/

system-packages:
	@tools/system-packages

# Without npm the tests that need these two are skipped, and say so.
tools/dashboards/node_modules: tools/dashboards/package.json | system-packages
	@if command -v npm >/dev/null; then npm install --silent --prefix $(@D) --ignore-scripts && touch $@; fi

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
