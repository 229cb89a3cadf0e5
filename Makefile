# Each target installs what it needs into .venv.
PYTHON ?= python3
BIN := .venv/bin
EXAMPLES ?= 2500
PROPERTIES := tests/protocols tests/runtime tests/radio tests/explain/test_properties.py tests/runs/test_driver.py \
	tests/scenario/test_fuzz.py tests/test_examples.py

.PHONY: demo test test-slow test-long test-install lint c-node bench reference reference-links paper paper-quick

demo: .venv/.base
	$(BIN)/tssemu run scenarios/uniform.yaml

test: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-slow: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m slow

# The properties of every scheme, on EXAMPLES new scenarios each.
test-long: .venv/.dev
	HYPOTHESIS_PROFILE=long EXAMPLES=$(EXAMPLES) $(BIN)/pytest -n auto -m 'not install' $(PROPERTIES)

test-install: .venv/.dev
	$(BIN)/pytest -m install tests/test_install.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

c-node:
	$(MAKE) -C scenarios/c-node

bench: .venv/.dev c-node
	$(BIN)/python tests/bench/speed.py
	$(BIN)/python tests/bench/links.py $(MESH)
	$(BIN)/python tests/bench/c_node.py

reference: .venv/.base
	$(BIN)/python tests/reference/check.py $(if $(INTEL),--intel $(INTEL))

# MESH is a folder with the nodes.csv, links.csv and terrain.tif of a real mesh.
reference-links: .venv/.dev
	$(BIN)/python tests/reference/mesh.py $(MESH)

paper: .venv/.base
	$(BIN)/python scenarios/paper/reproduce.py --out results/paper

paper-quick: .venv/.base
	$(BIN)/python scenarios/paper/reproduce.py --quick --out results/paper-quick

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.base
