# Each target builds its own environment the first time, and again when the requirements change.
PYTHON ?= python3
RUN := .venv/run
TEST := .venv/test

.PHONY: run test lint benchmark-env

run: $(RUN)/ready
	$(RUN)/bin/python -m dffs app

test: $(TEST)/ready
	$(TEST)/bin/python tools/get_browser.py
	$(TEST)/bin/python -m pytest

lint: $(TEST)/ready
	$(TEST)/bin/ruff check .
	$(TEST)/bin/ruff format --check .
	$(TEST)/bin/mypy
	$(TEST)/bin/lint-imports

benchmark-env: $(TEST)/ready
	$(TEST)/bin/python -m pip install --quiet -r benchmarks/requirements.txt

$(RUN)/ready: requirements.txt
$(TEST)/ready: requirements.txt requirements-test.txt
$(RUN)/ready $(TEST)/ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check $(addprefix -r ,$^)
	touch $@
