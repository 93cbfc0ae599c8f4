PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench lowest newest

QUICK := tests/released tests/cli/test_commands.py tests/test_saving.py tests/studies/test_summary.py \
	tests/components/pages/test_manual_page.py tests/components/server/test_cache.py \
	tests/components/server/test_tables.py

run: .venv/has-run
	$(BIN)/python app.py $(ARGS)

test: .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/has-test .venv/has-lint node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent check

bench: .venv/has-test .venv/has-bench
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.engine
	$(BIN)/python -m benchmarks.playback
	$(BIN)/python -m benchmarks.classroom
	$(BIN)/python -m benchmarks.tables

lowest: RESOLUTION := lowest-direct
newest: RESOLUTION := highest
lowest newest: .venv/has-versions
	$(BIN)/uv venv --quiet --clear --python $(PYTHON) .venv/$@
	$(BIN)/uv pip install --quiet --python .venv/$@ --resolution $(RESOLUTION) -e ".[figures,redis]"
	$(BIN)/uv pip install --quiet --python .venv/$@ hypothesis playwright pytest
	OPENBLAS_NUM_THREADS=1 .venv/$@/bin/python -m pytest -q -p no:cacheprovider $(QUICK)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Niche Dash needs Python 3.11+. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@

node_modules: package.json
	npm install --no-audit --no-fund
	touch $@
