# Needs only Python 3.11+ and pip. Choose another interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lab chapters lint wheel api pins

run: $(VENV)/.installed  ## Run the opening chapter, and print where its report is
	$(BIN)/seisnb run 00-start

test: $(VENV)/.installed  ## Run the tests on two cores; ARGS goes to pytest
	$(BIN)/pytest --numprocesses=2 --dist=worksteal $(ARGS)

lab: $(VENV)/.installed  ## Open copies of the chapters in JupyterLab; ARGS goes to seisnb lab
	$(BIN)/seisnb lab $(ARGS)

chapters: $(VENV)/.installed  ## Run every chapter; ARGS="--size full" for the studies' own size
	$(BIN)/seisnb run all $(ARGS)

lint: $(VENV)/.lint-installed node_modules/.package-lock.json  ## Also needs Node.js and npm
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 extensions

wheel: $(VENV)/.installed  ## Build the wheel into dist/
	$(BIN)/python -m pip wheel --no-deps --wheel-dir dist .

api: $(VENV)/.installed  ## Record new public names, and rewrite docs/api
	$(BIN)/python -m scripts.record_api

pins:  ## Pin Binder's packages to their newest releases
	scratch="$$(mktemp -d)" && trap 'rm -rf "$$scratch"' EXIT && $(PYTHON) -m venv "$$scratch" && \
	"$$scratch/bin/pip" install --quiet --no-compile . && \
	{ echo '# Written by `make pins`.'; "$$scratch/bin/pip" freeze --exclude seisnb; echo .; } \
		>binder/requirements.txt

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"seisnb needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[test]"
	touch $@

$(VENV)/.lint-installed: $(VENV)/.installed
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[lint]"
	touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund
