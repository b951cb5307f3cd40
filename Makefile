# The first interpreter on the PATH that is new enough; override with `make PYTHON=...`.
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin

.PHONY: run test lint docs screenshot bench

run: .venv/installed
	@$(BIN)/tuiseq $(ARGS)

test: lint
	$(BIN)/pytest --numprocesses=2 $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python docs/generate.py

screenshot: .venv/installed
	$(BIN)/python docs/screenshot.py

bench: .venv/installed
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "tuiseq needs Python 3.11 or later."; exit 1; }
	@# Debian's Python comes without ensurepip; the pip of the system, if any, can then fill the environment.
	@$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python .venv install pip; } \
		|| { echo "This Python has neither venv nor pip. On Debian and Ubuntu: sudo apt install python3-venv"; exit 1; }

.venv/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing tuiseq into .venv ..."
	@$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
