PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
REPRODUCE ?= $(BIN)/memagg reproduce
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lab lint bench data clean

book: $(READY)  ## build the HTML book; --all, because cached outputs would hide a change to memagg
	$(BIN)/jupyter-book build . --all -W --keep-going

test: $(READY)
	$(BIN)/pytest

lab: $(READY)
	$(BIN)/jupyter lab book/welcome.ipynb --ServerApp.root_dir=.

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python -m pip install --quiet -c requirements.txt -e '.[bench]'
	$(BIN)/python tests/benchmark.py --out book/data/benchmark.json

# Every stored run. Those that exist are kept, so remove a folder to have it computed again.
COARSE := --dt 0.01 --t-end 1000
GRID := $(COARSE) --layers 1 2 3 4 5 6 7 8 --steepness 1 1.25 1.5 1.75 2 2.25 2.5
LARGE := --dt 0.01 --t-end 500 --layers 4 5 6 7
data: $(READY)
	$(REPRODUCE) 1d --out book/data/paper-1d
	$(REPRODUCE) 2d --out book/data/paper-2d
	$(REPRODUCE) 1d --out book/data/coarse-1d $(COARSE) --runs 20 --layers 0 1 2 3 4 5 6 7 8
	$(REPRODUCE) 2d --out book/data/coarse-2d $(COARSE) --runs 15
	$(REPRODUCE) 1d --out book/data/coarse-1d $(COARSE) --runs 100 --layers 6
	$(REPRODUCE) 2d --out book/data/coarse-2d $(COARSE) --runs 100 --layers 6
	$(REPRODUCE) 1d --out book/data/printed-1d $(COARSE) --runs 8 --steepness 1
	$(REPRODUCE) 2d --out book/data/printed-2d $(COARSE) --runs 8 --steepness 1
	$(REPRODUCE) 1d --out book/data/grid-1d $(GRID) --runs 5
	$(REPRODUCE) 2d --out book/data/grid-2d $(GRID) --runs 3
	$(REPRODUCE) 1d --out book/data/length-1d $(COARSE) --runs 15 --length 4 --layers 1 2 4 8
	$(REPRODUCE) 2d --out book/data/length-2d $(COARSE) --runs 15 --length 4 --layers 1 2 4 8
	$(REPRODUCE) 1d --out book/data/nucleus-40-1d $(COARSE) --runs 6 --nucleus 40 --layers 4 5 6 7 8
	$(REPRODUCE) 1d --out book/data/nucleus-100-1d $(COARSE) --runs 6 --nucleus 100 --layers 4 5 6 7 8
	$(REPRODUCE) 2d --out book/data/nucleus-8-2d $(COARSE) --runs 6 --nucleus 8 --layers 4 5 6 7 8
	$(REPRODUCE) 2d --out book/data/nucleus-20-2d $(COARSE) --runs 6 --nucleus 20 --layers 4 5 6 7 8
	$(REPRODUCE) 1d --out book/data/agents-400-1d $(LARGE) --runs 12
	$(REPRODUCE) 2d --out book/data/agents-400-2d $(LARGE) --runs 12
	$(REPRODUCE) 2d --out book/data/agents-400-2d --dt 0.01 --t-end 500 --runs 100 --layers 6
	$(REPRODUCE) 1d --out book/data/agents-1600-1d $(LARGE) --runs 8 --agents 1600
	$(REPRODUCE) 2d --out book/data/agents-1600-2d $(LARGE) --runs 8 --agents 1600
	$(REPRODUCE) 1d --out book/data/agents-6400-1d $(LARGE) --runs 4 --agents 6400
	$(REPRODUCE) 2d --out book/data/agents-6400-2d $(LARGE) --runs 4 --agents 6400
	$(REPRODUCE) 1d --out book/data/printed-fine-1d --t-end 1000 --runs 8 --steepness 1 --layers 0 1 2
	$(REPRODUCE) 2d --out book/data/printed-fine-2d --t-end 1000 --runs 8 --steepness 1 --layers 0 1 2

clean:
	rm -rf _build dist

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
