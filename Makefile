PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test golden lint pictures bench

demo: .venv/.installed
	@mkdir -p build
	$(BIN)/total2assist examples/flight-computer.yaml -o build/flight-computer.ast
	$(BIN)/assist build/flight-computer.ast
	$(BIN)/sure build/flight-computer.mod

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal

# Rewrites the expected files. Read `git diff golden` before you commit them.
golden: .venv/.installed-dev
	$(BIN)/pytest -q -n auto tests/test_golden.py --rewrite-golden

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# About fifty minutes, much of it Storm's. Both tables are printed, even after a miss.
bench: .venv/.installed-dev
	$(BIN)/python -m compileall -q toolchain
	$(BIN)/python -m benchmarks.speed; missed=$$?; echo; $(BIN)/python -m benchmarks.failure_distance && exit $$missed

# The README's pictures. The screenshot needs Chromium.
pictures: .venv/.installed-dev
	@mkdir -p docs/images
	$(BIN)/total run examples/quad-with-transients.yaml -D 'REMOVAL=1 TO* 1E5 BY 10**0.2' --require 1e-6 \
	  --plot docs/images/plot.svg --quiet > /dev/null || test $$? -eq 3
	$(BIN)/python -m docs.screenshot

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable .
	$(BIN)/python -m compileall -q toolchain
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable '.[dev]'
	$(BIN)/python -m compileall -q toolchain
	@touch $@ .venv/.installed
