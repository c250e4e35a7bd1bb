PYTHON ?= python3
VENV ?= .venv
# SOLVERS="highs scip" restricts quick, bench, nightly and the studies.
SOLVERS ?=
# Where `make public` appends the Markdown reports, such as a CI job's summary.
SUMMARY ?= /dev/null
# More pytest options for `make perf`, such as PERF='-k "not scale"'.
PERF ?=

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
TOLBENCH := $(BIN)/tolbench
ONLY := $(addprefix --solver ,$(SOLVERS))

# Without cached bytecode, every worker process would compile tolbench anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: bench quick test lint perf safety staging agreement trust nightly public baseline latest-solvers constraints

bench: $(VENV)/.installed
	$(TOLBENCH) sweep default --out results --archive $(ONLY)

quick: $(VENV)/.installed
	$(TOLBENCH) sweep quick --out results/quick --archive $(ONLY)

test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/actionlint .github/workflows/*.yml

perf: $(VENV)/.dev
	$(BIN)/python -m pytest bench/perf --benchmark-columns=min,rounds --benchmark-sort=name $(PERF)

safety: $(VENV)/.installed
	$(BIN)/python bench/studies/safe_eps.py $(ONLY)

staging: $(VENV)/.installed
	$(BIN)/python bench/studies/staging.py $(ONLY)

agreement: $(VENV)/.installed
	$(BIN)/python bench/studies/engine_agreement.py

trust: $(VENV)/.dev
	$(BIN)/python bench/studies/audit_trust.py $(ONLY)

nightly: $(VENV)/.installed
	$(TOLBENCH) nightly $(ONLY)

public: $(VENV)/.installed
	$(TOLBENCH) publish results/nightly/sweep --out results/public/sweep --overwrite
	$(TOLBENCH) publish results/nightly/hunt --out results/public/hunt --overwrite
	rm -f results/public/comparison.md
	-$(TOLBENCH) compare results/baseline results/public/sweep --markdown results/public/comparison.md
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
