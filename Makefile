PYTHON ?= python3
BIN := .venv/bin
BANDIT := $(BIN)/bandit
INSTALLED := .venv/.installed
DEVELOPING := .venv/.developing
DOCUMENTING := .venv/.documenting
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# With work stealing the workers start far apart, and so do not compile the same kernels at once.
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
PUBLISHED := $(sort $(wildcard configs/published/*.yaml))

.PHONY: run test test-heavy test-all lint docs wheel-check reproduce reproduce-quick stand-ins league published bench

run: $(INSTALLED)
	$(BANDIT) run configs/sto_lowvar.yaml
	$(BANDIT) plot results/sto_lowvar

test: $(DEVELOPING)
	$(PYTEST) -m "not slow and not heavy"

test-heavy: $(DEVELOPING)
	$(PYTEST) -m "heavy and not slow"

test-all: $(DEVELOPING)
	$(PYTEST)

lint: $(DEVELOPING)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The site keeps the repository's layout, so that one link works in both.
docs: $(DOCUMENTING)
	rm -rf build/manual
	mkdir -p build/manual/results
	cp -R README.md CITATION.cff docs build/manual
	cp results/*.md build/manual/results
	$(BIN)/zensical build --strict --clean

wheel-check:
	PYTHON=$(PYTHON) .ci/wheel-check

reproduce: $(INSTALLED)
	$(BANDIT) reproduce $(OPTIONS)
	cp results/paper/headline/figures/constant_*.png docs/figures/headline.png
	cp results/paper/table2_corruption/figures/sweep_*.png docs/figures/corruption.png
	sed 's|(headline/figures/.*)|(../docs/figures/headline.png)|' results/paper/tables.md > results/tables.md

reproduce-quick: $(INSTALLED)
	$(BANDIT) reproduce --quick $(OPTIONS)

# Each stand-in takes the place of lb-inf-v, and must not get the ticks that it lacks.
stand-ins: $(INSTALLED)
	$(BIN)/python -m benchmarks.stand_ins

league: $(INSTALLED)
	$(BANDIT) run league > /dev/null
	$(BANDIT) plot results/league --only league --size 6.5
	cp results/league/figures/league_table.png docs/figures/league.png

published: $(INSTALLED)
	mkdir -p results/published
	$(BANDIT) run $(PUBLISHED) -o results/published > results/published/summaries.txt
	$(BANDIT) table results/published --only published --format markdown | tee results/published.md
	$(BIN)/python -m benchmarks.published

# `compiled` comes last, since it fails if it misses its target.
bench: $(INSTALLED) .venv-peers/river/.installed .venv-peers/smpybandits/.installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.plain
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.small_cells
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.worst_case
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.false_alarms
	$(BIN)/python -m benchmarks.compiled

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "needs Python 3.11 or later")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) -e .
	$(BIN)/python -m compileall -q bandit_cli
	touch $@

$(DEVELOPING): $(INSTALLED)
	$(INSTALL) -e '.[dev]'
	touch $@

$(DOCUMENTING): $(INSTALLED)
	$(INSTALL) --no-compile mkdocstrings-python zensical
	touch $@

.venv-peers/%/.installed: benchmarks/peers/%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@
