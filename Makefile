PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test test-exhaustive test-lowest lint bench docs

demo: .venv/installed
	$(BIN)/gdyn run scenarios/calibrated_upshift.yaml -o results/calibrated_upshift.h5 --plot
	$(BIN)/gdyn report results/calibrated_upshift.h5 -o results/calibrated_upshift.html

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto -m "not exhaustive"

test-exhaustive: .venv/installed-test
	$(BIN)/python -m pytest -n auto -m exhaustive

test-lowest: .venv-lowest/installed
	$(BIN:.venv/%=.venv-lowest/%)/python -m pytest -n auto

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks.speed

docs: .venv/installed
	$(BIN)/python -m docs.reference

.venv/installed: pyproject.toml
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/floors.py > .venv-lowest/floors.txt
	$(BIN:.venv/%=.venv-lowest/%)/python -m pip install --quiet --disable-pip-version-check -c .venv-lowest/floors.txt -e ".[test]"
	touch $@
