PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
SITE ?= grosuplje

.PHONY: help run panel test hil verify perf mutate fuzz lint deploy flash clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-8s %s\n", $$1, $$2 }' Makefile

run: $(READY) ## One train through Grosuplje in real time, on the virtual bench (1 min)
	$(BIN)/npr bench grosuplje-entry

panel: $(READY) ## The virtual bench with its web panel, until stopped [SITE=]
	$(BIN)/npr bench --site "$(SITE)"

test: $(READY) ## Run the tests
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

verify: $(READY) ## The whole fault campaign [SITE=]
	$(BIN)/npr verify "$(SITE)" --random 2000

lint: $(READY) ## ruff, strict mypy and the import directions
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean: ## Remove the virtual environment and all that was built
	rm -rf $(VENV) build dist

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "npr needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	@touch $@
