PYTHON ?= python3
BIN := .venv/bin
# An older release with a wheel is better than a newer one that needs a compiler.
WHEELS ?= --only-binary=:all:

.PHONY: lab test lint docs site bench models hybrid-models network-model results

# JupyterLab's own options go in ARGS: make lab ARGS="--no-browser --port 8900"
lab: .venv/.workbook
	$(BIN)/sepcore lab $(ARGS)

test: .venv/.dev
	OMP_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.workbook
	$(BIN)/python docs/generate.py

# The chapters link to Binder if REPOSITORY is the address at which this repository is public.
site: .venv/.site
	$(BIN)/python -m website --repository "$(REPOSITORY)" $(ARGS)

# Rebuilds the shipped models. docs/models.md says what the folders hold.
DATA ?= ../shared/data
MUSIC ?= /usr/share/games/fretsonfire/data/songs
HOLD_MUSIC ?= /usr/share/asterisk/moh
GAME_MUSIC ?= /usr/share/games/wesnoth/1.16/data/core/music /usr/share/games/singularity/music \
	/usr/share/scummvm/drascula/audio
CREDIT := Trained on MIR-1K (Chao-Ling Hsu and Jyh-Shing Roger Jang); excerpts of MUSDB18, \
ccMixter, the MT5 multitracks and Everything is Free (Software-Entwicklungskit); singing from \
NIT-SONG070 (Nagoya Institute of Technology), GTSinger, iKala, M4Singer, NUS-48E, NHSS, OpenSinger, \
PopBuTFy and VocalSet; sounds from MedleyDB, sms-tools and trackswitch.js; and the Frets on Fire \
songs of Sectoid and Muldjord.
TERMS := Some of this audio is for research only, or states no terms.
HOLD_CREDIT := Also on hold music by Macroform, Manolo Camp and Reno Project.
GAME_CREDIT := Also on the music of The Battle for Wesnoth, Endgame: Singularity and Drascula.
TRAIN := OMP_NUM_THREADS=1 $(BIN)/sepcore train --mir-1k $(DATA)/mir-1k/train
models: .venv/.workbook
	$(TRAIN) --vocals "$(DATA)/produced/train/*/vocals.*" $(DATA)/singing \
		--accompaniment "$(DATA)/produced/train/*/accompaniment.*" $(MUSIC) $(DATA)/instrumental \
		--credit "$(CREDIT) $(TERMS)" -o sepcore/data/models/spectral_gmm.npz

# The shipped file leaves out the mask network, which ships in a file of its own.
hybrid-models: .venv/.workbook
	$(TRAIN) --method hybrid --network none --stems $(DATA)/produced/train --vocals $(DATA)/singing \
		--accompaniment $(MUSIC) $(DATA)/instrumental $(HOLD_MUSIC) \
		--credit "$(CREDIT) $(HOLD_CREDIT) $(TERMS)" -o sepcore/data/models/hybrid.npz

# The first run leaves out the artists on whom hybrid is tuned, and the second learns from all.
TUNING_SONGS := 'cnoc*' 'fergessen*' 'james-may*' 'patrick*' 'traffic*' 'young-griffo*' 'Ani_*' 'leon_*'
TRAIN_NETWORK := $(TRAIN) --method network --stems $(DATA)/produced/train --vocals $(DATA)/singing \
	--accompaniment $(MUSIC) --accompaniment $(DATA)/instrumental --accompaniment $(GAME_MUSIC)
.venv/first-network.npz: | .venv/.train
	$(TRAIN_NETWORK) --leave-out $(TUNING_SONGS) --steps 4000 -o $@
network-model: .venv/first-network.npz
	$(TRAIN_NETWORK) --network $< --steps 1000 --seed 1 \
		--credit "$(CREDIT) $(GAME_CREDIT) $(TERMS)" -o sepcore/data/models/network.npz

# Reruns the experiments whose tables ship with the package.
EXPERIMENTS ?= ozerov-2005 ozerov-2007 potamitis emiya durrieu hybrid comparison
results: .venv/.workbook
	for name in $(EXPERIMENTS); do OMP_NUM_THREADS=1 $(BIN)/sepcore reproduce $$name --data $(DATA) \
		--music $(MUSIC) $(HOLD_MUSIC) -o sepcore/data/results/$$name.json || exit 1; done

bench: .venv/.dev
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script $(DATA) || exit 1; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"sepcore needs Python 3.11 or later; name one, as in: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.workbook: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(WHEELS) --editable ".[workbook]"
	$(BIN)/python -m sepcore.warm_up
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(WHEELS) --editable ".[workbook,dev]"
	$(BIN)/python -m sepcore.warm_up
	touch $@ .venv/.workbook

.venv/.site: .venv/.workbook
	$(BIN)/python -m pip install --quiet $(WHEELS) --editable ".[site]"
	touch $@

.venv/.train: .venv/.workbook
	$(BIN)/python -m pip install --quiet $(WHEELS) --editable ".[train]"
	touch $@
