# The first interpreter on the PATH that will do (an Intel Mac has no numba for 3.14); override with `make PYTHON=...`.
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import os, sys; mac = sys.platform == "darwin" and os.uname().machine == "x86_64"; \
	sys.exit(not (3, 11) <= sys.version_info < (3, 14 if mac else 99))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
# Containers often set this. The tests start tuiseq hundreds of times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-oldest kernels lint docs screenshot bench

run: .venv/installed
	@$(BIN)/tuiseq $(ARGS)

# glibc would hand each large array back to the system, and fault the next one in page by page. Others ignore this.
MALLOC := glibc.malloc.mmap_threshold=0x2000000:glibc.malloc.trim_threshold=0x10000000
MALLOC := $(MALLOC):glibc.malloc.top_pad=0x1000000:glibc.malloc.hugetlb=1

# Two workers compute, and four mostly wait for real devices and terminals: see tests/scheduling.py.
test: lint kernels
	OPENBLAS_NUM_THREADS=1 GLIBC_TUNABLES=$(MALLOC) $(BIN)/pytest --numprocesses=6 --dist=worksteal $(ARGS)

# Without this, on a new machine every worker would compile the same kernels while its test waits for sound.
kernels: .venv/installed-dev
	$(BIN)/python -c 'from tuiseq.engine.warm_up import warm_up_all; warm_up_all()'

# A short run, which reaches each dependency, on the oldest version that pyproject.toml allows of it.
OLDEST_TESTS := tests/disk tests/export/test_notes.py tests/saved/test_set_writing.py tests/cli/test_completion.py \
	tests/gear/test_osc.py::test_against_liblo tests/gear/test_midi_ports.py::test_list_ports \
	tests/lsp tests/ui/test_typing_ahead.py tests/ui/test_files.py::test_undo_and_redo_while_the_scrollbar_comes_and_goes \
	'tests/faults/test_devices.py::test_the_sound_server_dies_and_comes_back[portaudio]'

test-oldest: .venv/oldest/installed
	XDG_CACHE_HOME='$(CURDIR)/.venv/oldest/cache' .venv/oldest/bin/pytest --numprocesses=2 $(OLDEST_TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python docs/generate.py

screenshot: .venv/installed-dev
	$(BIN)/python -m docs.screenshot

bench: .venv/installed
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "tuiseq needs Python 3.11 or later (on an Intel Mac, 3.13 at most)."; exit 1; }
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

.venv/oldest/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m venv --clear --without-pip $(@D)
	sed -n '/^dependencies/,/^]/s/^ *"\([a-z-]*\)>=\([0-9.b]*\).*/\1==\2/p' $< >$(@D)/oldest.txt
	$(BIN)/pip --python $(@D)/bin/python install --quiet --no-compile --requirement $(@D)/oldest.txt --editable . \
		anyio hypothesis music21 pytest pytest-xdist
	@touch $@
