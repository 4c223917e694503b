# Each target builds its own environment the first time, and again when the requirements change.
PYTHON ?= python3
TEST := .venv/test
OSRM := .venv/osrm

.PHONY: run test quick lint messages browser kernels benchmark-env benchmarks

run:
	@$(PYTHON) tools/run.py

test: kernels browser $(OSRM)
	$(TEST)/bin/python -m pytest --numprocesses=logical --maxprocesses=4 --dist=loadgroup

# Everything but the browser's tests and those marked as slow.
quick: kernels
	$(TEST)/bin/python -m pytest --numprocesses=logical --maxprocesses=4 --ignore=tests/browser -m "not slow"

# Brings dffs/i18n/zh.po in line with the source. A new message gets an empty msgstr, for you to fill in.
messages: $(TEST)/ready
	mkdir -p build
	$(TEST)/bin/python -m babel.messages.frontend --quiet extract
	$(TEST)/bin/python -m babel.messages.frontend --quiet update

# They are compiled first, so that no test's patience is spent on that.
kernels: $(TEST)/ready
	$(TEST)/bin/python -c "from dffs.search import ALGORITHMS, prepare; list(map(prepare, ALGORITHMS))"

browser: $(TEST)/ready
	$(TEST)/bin/python tools/get_browser.py

lint: $(TEST)/ready
	$(TEST)/bin/ruff check .
	$(TEST)/bin/ruff format --check .
	$(TEST)/bin/mypy
	$(TEST)/bin/lint-imports

benchmark-env: $(TEST)/ready
	$(TEST)/bin/python -m pip install --quiet -r benchmarks/requirements.txt

# Rewrites the figures of docs/benchmarks.md. For example: make benchmarks OPTIONS="--public FOLDER --only depots"
benchmarks: benchmark-env
	$(TEST)/bin/python -m benchmarks $(OPTIONS)

# The tests need only OSRM's programs, which run beside any Python. Where there is no wheel, those tests are skipped.
$(OSRM): | $(TEST)/ready
	-$(TEST)/bin/python -m pip install --quiet --disable-pip-version-check --target $@ --no-deps \
		--python-version 3.12 --only-binary :all: "osrm-bindings>=26.10"

$(TEST)/ready: requirements.txt requirements-test.txt
	@echo "Installing the test tools. This takes a few minutes, once."
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile $(addprefix -r ,$^)
	touch $@
