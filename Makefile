PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
SITE ?= grosuplje

.PHONY: help run panel test slow hil emulate verify prove perf sumo mutate seek coverage fuzz lint deploy flash clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-8s %s\n", $$1, $$2 }' Makefile

run: $(READY) ## One train through Grosuplje in real time, on the virtual bench (1 min)
	$(BIN)/npr bench grosuplje-entry

panel: $(READY) ## The virtual bench with its web panel, until stopped [SITE=]
	$(BIN)/npr bench --site "$(SITE)" --open

test: $(READY) ## Run the tests
	$(BIN)/pytest -n 3 --dist worksteal -m 'not slow' $(ARGS)

slow: $(READY) ## The slow tests: installing, release 1, long MicroPython runs, the campaign
	$(BIN)/pytest -n 2 --dist worksteal -m slow $(ARGS)

hil: $(READY) ## Hardware-in-the-loop tests, on mocked GPIO by default [BOARD= RIG= SITE= KEY= ARGS=]
	$(BIN)/pytest tests/hil --junitxml=build/hil/junit.xml $(call option,RIG,--npr-rig) $(call option,KEY,--npr-key) $(call option,BOARD,--npr-board) $(if $(filter file,$(origin SITE)),,--npr-site $(call quoted,$(value SITE))) $(ARGS)

verify: $(READY) ## The whole fault campaign [SITE=]
	$(BIN)/npr verify "$(SITE)" --random 2000

prove: $(READY) ## Search every order of events at the three real sites (1 h) [SITE= ARGS=]
	$(foreach site,$(if $(call given,SITE),$(call quoted,$(value SITE)),grosuplje bolehost kolobrzeg),$(BIN)/npr prove $(site) $(ARGS) &&) true

mutate: $(VENV)/.mutate ## Mutation testing of firmware/ [ARGS=--help]
	$(BIN)/python tests/mutation/mutate.py $(ARGS)

seek: $(VENV)/.mutate ## Does npr prove find planted mistakes and mutants? [ARGS=--help]
	PYTHONPATH=tests $(BIN)/python tests/mutation/seek.py $(ARGS)

perf: $(READY) ## Measure speed and memory against their targets (13 min) [ARGS=]
	$(BIN)/python -c 'import awlsim' 2>/dev/null || $(BIN)/pip install --quiet --editable '.[perf]'
	PYTHONPATH=tests $(BIN)/python -m perf $(ARGS)

sumo: $(VENV)/.sumo ## Double track in the traffic of Eclipse SUMO (800 MB, 12 min) [ARGS=--help]
	$(BIN)/python -m tests.sumo $(ARGS)

coverage: $(READY) ## Fail unless the fast tests take every branch in firmware/
	$(BIN)/pytest -q tests/firmware/unit --cov=firmware --cov-branch --cov-fail-under=100 --cov-report=term-missing:skip-covered

fuzz: $(READY) ## Fuzz the frame decoders [SECONDS=60]
	$(BIN)/pip install --quiet atheris
	mkdir -p build/fuzz
	$(BIN)/python tests/fuzz/fuzz_frames.py build/fuzz -artifact_prefix=build/ -max_total_time=$(or $(SECONDS),60)

lint: $(READY) ## ruff, strict mypy and the import directions
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Some shells export a HOST or PORT of their own, so these count only on the command line.
given = $(and $(filter command line,$(origin $(1))),$(value $(1)))
quoted = '$(subst ','\'',$(1))'
option = $(if $(call given,$(1)),$(2) $(call quoted,$(value $(1))))
unit_options = --site $(call quoted,$(value SITE)) $(call option,RIG,--rig) $(call option,KEY,--key) $(call option,TO,--to)

emulate: $(VENV)/.emulate ## The flashed image on an emulated Pico; needs Node.js (2 min) [UF2= ARGS=]
	PYTHONPATH=tests $(BIN)/python -m emulation $(call option,UF2,--uf2) $(ARGS)

deploy: $(READY) ## Install on a rig's Pis: RIG= and HOST= or TO= [SITE= KEY= ARGS=]
	$(if $(and $(call given,RIG),$(call given,HOST)$(call given,TO)),,$(error set RIG, and HOST or TO: make deploy RIG=grosuplje HOST="A=pi@a.local B=pi@b.local"))
	$(BIN)/npr deploy $(unit_options) $(if $(call given,HOST),$(foreach host,$(value HOST),--host $(call quoted,$(host)))) $(ARGS)

flash: $(READY) ## Flash a MicroPython board: RIG=, CHANNEL= or HEAD=, PORT= or TO= [SITE= KEY= ARGS=]
	$(if $(and $(call given,RIG),$(call given,CHANNEL)$(call given,HEAD),$(call given,PORT)$(call given,TO)),,$(error set RIG, CHANNEL or HEAD, and PORT or TO: make flash RIG=grosuplje-pi-pico CHANNEL=B PORT=/dev/ttyACM0))
	$(BIN)/npr flash $(unit_options) $(call option,CHANNEL,--channel) $(call option,HEAD,--head) $(call option,PORT,--port) $(ARGS)

clean: ## Remove the virtual environment and all that was built
	rm -rf $(VENV) build dist

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "npr needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	@touch $@

$(VENV)/.mutate $(VENV)/.emulate $(VENV)/.sumo: $(VENV)/.%: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
