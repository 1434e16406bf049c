# PYTHON names the interpreter for .venv. By default a suitable one is looked for.
HOST ?= 127.0.0.1
PORT ?= 8050
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-all check bench sweep soak fits verdicts chromium bytecode clean

run: .venv/.installed
	@$(BIN)/bionomic serve --host $(HOST) --port $(PORT)

test: check chromium bytecode
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "not sweep" $(ARGS)

test-all: check chromium bytecode
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

check: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: chromium
	$(BIN)/bionomic compile
	$(BIN)/python -m tests.benchmarks $(ARGS)

sweep: .venv/.installed-dev
	$(BIN)/bionomic compile
	$(BIN)/python -m tests.generated $(ARGS)

soak: .venv/.installed-dev
	$(BIN)/python -m tests.benchmarks.soak $(ARGS)

fits: .venv/.installed-dev
	$(BIN)/python -m tests.support.fit_accuracy $(ARGS)

verdicts: .venv/.installed-dev
	$(BIN)/python -m tests.support.random_fisheries $(ARGS)

chromium: .venv/.installed-dev
	@$(BIN)/python -m tests.support.chromium

# The tests start hundreds of processes, and under PYTHONDONTWRITEBYTECODE each would parse the source again.
bytecode: .venv/.installed
	@$(BIN)/python -m compileall -q app bionomic engine tests/support

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

.venv/pyvenv.cfg:
	@for python in "$(PYTHON)" python3 python python3.14 python3.13 python3.12 python3.11 py; do \
		if $$python -c "import sys; sys.exit(sys.version_info < (3, 5))" >/dev/null 2>&1; then \
			$$python .ci/make_venv.py $(PYTHON) && exit; rm -f $@; exit 1; \
		fi; \
	done; echo "Bionomic needs Python 3.11 to 3.14: install one, then run make again." >&2; exit 1

.venv/.installed: requirements.txt pyproject.toml | .venv/pyvenv.cfg
	@echo "Installing Bionomic and its libraries in .venv. This takes a minute or two."
	@$(INSTALL) --only-binary=:all: -r requirements.txt
	@$(INSTALL) --no-deps --editable .
	@touch $@

.venv/.installed-dev: requirements-dev.txt requirements-redis.txt .venv/.installed
	@echo "Installing the tools for tests."
	@$(INSTALL) -r requirements-dev.txt
	@touch $@
