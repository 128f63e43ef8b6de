PYTHON ?= python3
PINS ?= -r requirements.txt
SHIFT ?= 1
BIN := .venv/bin
READY := .venv/.ready
RECENT := import sys; sys.exit(sys.version_info < (3, 11))
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book edited test quick reseed lab lint pdf course figures bench data clean

book: $(READY)  ## run every notebook, and build the HTML book
	$(BIN)/jupyter-book build . --all -W --keep-going

edited: $(READY)  ## the same, but run only what has changed since the last build; see book/_ext/edits.py
	$(BIN)/jupyter-book build . -W --keep-going

test: edited  ## the package's tests, the built pages, and every notebook under nbval
	$(BIN)/pytest -n logical

quick: $(READY)  ## the package's fast tests, with no build and no browser
	$(BIN)/pytest -n logical --quick

reseed: $(READY)  ## run the notebooks with other seeds; SHIFT is a number, a list or a range such as 1-10
	$(BIN)/python tests/tools/reseed.py --shift "$(SHIFT)" $(NOTEBOOKS)

lab: $(READY)
	$(BIN)/jupyter lab book/welcome.ipynb --ServerApp.root_dir=.

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python tests/tools/lint_encoding.py book memagg tests

# These two check the request first, so that a wrong name or a missing Chromium costs no build.
pdf: $(READY)  ## the whole book as _build/memagg-book.pdf; needs Chromium
	@$(BIN)/python book/_views/pdf.py --check
	$(MAKE) edited
	$(BIN)/python book/_views/pdf.py

course: $(READY)  ## the chapters named in PAGES as a reading and as notebooks, with no solutions, in _build/course
	@$(BIN)/python book/_views/course.py --check $(PAGES)
	$(MAKE) edited
	$(BIN)/python book/_views/course.py $(PAGES)

figures: $(READY)  ## the paper's seven figures and their captions, from the stored runs, in _build/figures
	$(BIN)/python book/_views/figures.py

bench: $(READY)  ## repeat the benchmark; only this needs freud, one of its peers
	$(BIN)/python -m pip install --quiet $(PINS) -e '.[bench]'
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/tools/benchmark.py --out book/data/benchmark.json

data: $(READY)
	$(BIN)/python book/data/make.py

clean:
	rm -rf _build dist

# A .venv that is too old, or has no pip, would break every later attempt, so none is left behind.
# One that was there before may be the user's own, and is never removed.
$(READY): requirements.txt pyproject.toml
	@test -e .venv || $(PYTHON) -c '$(RECENT)' || { \
	  echo "This needs Python 3.11 or later, and $(PYTHON) is not. Name one: make book PYTHON=python3.12" >&2; \
	  exit 1; }
	test -e .venv || $(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }
	@$(BIN)/python -c 'import pip; $(RECENT)' 2>/dev/null || { \
	  echo "This needs Python 3.11 or later with pip, and .venv has none. Remove .venv, and try again." >&2; \
	  exit 1; }
	$(BIN)/python -m pip install --quiet $(PINS) -e '.[test]'
	touch $@
