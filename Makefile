PYTHON ?= python3
VENV ?= .venv
# SOLVERS="highs scip" restricts quick, bench, nightly and the studies.
SOLVERS ?=
# How many archived runs to keep: by default all for bench, and 14 for nightly.
KEEP ?=
# Where `make public` appends the Markdown reports, such as a CI job's summary.
SUMMARY ?= /dev/null
# More pytest options for `make perf`, such as PERF='-k "not scale"'.
PERF ?=
# More options for `make safety`, such as SAFETY=--add-split.
SAFETY ?=
# The bug report that `make add-find` adds to the corpus, such as results/hunt/finds/highs-1.
FIND ?=
PULP4 ?= 4.3.1
RECIPE_LIBRARIES ?= cvxpy==1.9.4 mip==2.0.2 pypsa==1.4.0
COBRA ?= 0.32.1
PYTHON312 ?= $(shell for p in python3.12 $(HOME)/.pyenv/versions/3.12*/bin/python; do \
  $$p -c '' 2>/dev/null && echo $$p && break; done)

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
RECIPE_INSTALL := .venv-recipes/bin/python -m pip install --quiet --disable-pip-version-check \
  --no-compile --prefer-binary --constraint .venv-recipes/constraints.txt
TOLBENCH := $(BIN)/tolbench
ONLY := $(addprefix --solver ,$(SOLVERS))

# Without cached bytecode, every worker process would compile tolbench anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: bench quick test test-pulp4 docs recipes lint perf safety in-models staging fuzz agreement solve-agreement solve-speed checked trust nightly chance model-hunts add-find releases reference public baseline latest-solvers constraints

bench: $(VENV)/.installed
	$(TOLBENCH) sweep default --out results --archive $(addprefix --keep ,$(KEEP)) $(ONLY)

quick: $(VENV)/.installed
	$(TOLBENCH) sweep quick --out results/quick --archive $(ONLY)

test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

# PuLP 4 needs Python 3.12, so it gets an environment of its own.
test-pulp4:
ifeq ($(PYTHON312),)
	@echo "Skipped PuLP 4: no Python 3.12 was found; name one with PYTHON312=..."
else
	$(PYTHON312) -m venv .venv-pulp4
	grep -iv '^pulp==' constraints.txt > .venv-pulp4/constraints.txt
	.venv-pulp4/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
	  --constraint .venv-pulp4/constraints.txt --editable . pytest pulp==$(PULP4)
	.venv-pulp4/bin/python -m pytest bench/tests/inputs bench/tests/advice -k pulp
endif

docs: $(VENV)/.dev
	$(BIN)/python bench/tests/doc_examples.py

# These libraries take over a gigabyte, and python-mip cannot share a CBC with the others.
# cobrapy needs an older pandas than PyPSA, so it is installed and tested last.
recipes:
	$(PYTHON) -m venv .venv-recipes
	grep -iv '^pandas==' constraints.txt > .venv-recipes/constraints.txt
	$(RECIPE_INSTALL) --editable . pytest $(RECIPE_LIBRARIES)
	.venv-recipes/bin/python -m pytest bench/recipes -k "not cobra"
	$(RECIPE_INSTALL) cobra==$(COBRA)
	.venv-recipes/bin/python -m pytest bench/recipes -k cobra

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/actionlint .github/workflows/*.yml

perf: $(VENV)/.dev
	$(BIN)/python -m pytest bench/perf --benchmark-columns=min,rounds --benchmark-sort=name $(PERF)

safety: $(VENV)/.installed
	$(BIN)/python bench/studies/safe_eps.py $(ONLY) $(SAFETY)

in-models: $(VENV)/.installed
	$(BIN)/python bench/studies/splits_in_models.py

staging: $(VENV)/.installed
	$(BIN)/python bench/studies/staging.py $(ONLY)

fuzz: $(VENV)/.installed
	$(BIN)/python bench/studies/fuzz.py

agreement: $(VENV)/.installed
	$(BIN)/python bench/studies/engine_agreement.py

solve-agreement: $(VENV)/.installed
	$(BIN)/python bench/studies/solve_agreement.py $(ONLY)

solve-speed: $(VENV)/.installed
	$(BIN)/python bench/studies/solve_speed.py

checked: $(VENV)/.installed
	$(TOLBENCH) sweep bench/studies/checked.toml --out results/checked --overwrite $(ONLY)

trust: $(VENV)/.dev
	$(BIN)/python bench/studies/audit_trust.py $(ONLY)

nightly: $(VENV)/.installed
	$(TOLBENCH) nightly --keep $(or $(KEEP),14) $(ONLY)

chance: $(VENV)/.installed
	$(BIN)/python bench/studies/chance.py $(ONLY)

model-hunts: $(VENV)/.installed
	$(BIN)/python bench/studies/model_hunts.py

add-find: $(VENV)/.installed
	$(BIN)/python bench/studies/corpus.py add "$(FIND)"

releases: $(VENV)/.installed
	$(BIN)/python bench/studies/corpus.py releases

# Runs the publishable solvers, and makes their verdicts the committed reference.
reference: $(VENV)/.installed
	$(TOLBENCH) nightly --accept --solver highs --solver scip
	mkdir -p results/reference/nightly
	mv $(foreach solver,highs scip,results/nightly/reference/nightly/$(solver).json.xz) results/reference/nightly/

public: $(VENV)/.installed
	$(TOLBENCH) publish results/nightly/sweep --out results/public/sweep --overwrite
	$(TOLBENCH) publish results/nightly/hunt --out results/public/hunt --overwrite
	$(TOLBENCH) publish results/nightly/hunt-models --out results/public/hunt-models --overwrite
	rm -rf results/public/regressions
	if [ -d results/nightly/regressions ]; then cp -R results/nightly/regressions results/public/; fi
	cp results/nightly/comparison-public.md results/public/comparison.md
	cat results/public/comparison.md results/public/*/report.md >> "$(SUMMARY)"

baseline: $(VENV)/.installed
	$(TOLBENCH) sweep baseline --out results/baseline --solver highs --solver scip --no-report --overwrite

latest-solvers: $(VENV)/.installed
	$(INSTALL) --upgrade gurobipy highspy pyscipopt

constraints:
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/python -m pip install --quiet --editable ".[lint]"
	{ echo "# Every version that make installs. Renew with: make constraints"; \
	  .venv-pins/bin/python -m pip freeze --exclude-editable; } > constraints.txt

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tolbench needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) --constraint constraints.txt --editable ".[dev]"
	touch $@

$(VENV)/.lint: $(VENV)/.dev
	$(INSTALL) --constraint constraints.txt --editable ".[lint]"
	touch $@
