PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

# The tests start Python many times, and would compile the package each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest lint bench limits screenshots pictures references docs

demo: $(READY)
	$(BIN)/apertura demo

test: lint pytest

# The workers fill the cores, so more threads would only spin against each other.
pytest: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	for script in targets planar spherical dish_speed large growth dish_papers no_phase worklist scan faults console; do \
		$(BIN)/python benchmarks/$$script.py || exit 1; done

limits: $(READY)
	$(BIN)/python benchmarks/limits.py

# Renew the reference pages that come from the code.
references: $(READY)
	$(BIN)/python docs/scripts/references.py

docs: references
	$(BIN)/python docs/scripts/links.py
	$(BIN)/zensical build --clean --strict
	@echo "Open site/index.html in a browser."

screenshots: $(READY)
	$(BIN)/python docs/images/screenshots.py

pictures: screenshots
	$(BIN)/python docs/images/tutorial_pictures.py
	$(BIN)/python docs/images/drawings.py

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "apertura needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	touch $@
