DATA ?= ../shared/data
VENV ?= .venv
WORK ?= build/training
PYTHON = $(VENV)/bin/python
PIP = $(PYTHON) -m pip install -q -c $(VENV)/constraints.txt

export ROADLINE_DATA = $(abspath $(DATA))
export QT_QPA_PLATFORM = offscreen

.PHONY: demo test pytest lint zip wheel bench train docs screenshots test-qgis-3.40 clean

demo: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.demo build/demo $(if $(IMAGE),"$(IMAGE)")

test: lint pytest

pytest: $(VENV)/.dev
	$(PYTHON) -m pytest $(TESTS)

lint: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	cd $(VENV)/src && $(abspath $(VENV))/bin/mypy \
		--config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache \
		roadline/__init__.py roadline/plugin.py roadline/cli.py roadline/core roadline/algorithms roadline/gui

zip: $(VENV)/.dev
	$(VENV)/bin/bandit -q -r __init__.py plugin.py cli.py core algorithms gui
	$(PYTHON) -m roadline.devtools.package dist

wheel: $(VENV)/.dev
	$(PYTHON) -m build --wheel --outdir dist

bench: $(VENV)/.torch
	$(PYTHON) -m roadline.benchmarks $(ONLY)

train: $(VENV)/.torch
	$(PYTHON) -m roadline.training.draw_scenes --work $(WORK)
	$(PYTHON) -m roadline.training.train_detector --work $(WORK) --data $(DATA)
	$(PYTHON) -m roadline.training.train_edges --work $(WORK)
	$(PYTHON) -m roadline.training.publish --work $(WORK)
	$(PYTHON) -m roadline.training.parity

docs: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.models
	$(PYTHON) -m roadline.devtools.reference

screenshots: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.screenshots

test-qgis-3.40:
	bash devtools/test_on_trixie.sh "$(DATA)" $(TESTS)

clean:
	rm -rf build dist *.egg-info

$(VENV)/.qgis: devtools/set_up.sh
	bash devtools/set_up.sh $(VENV)
	touch $@

$(VENV)/.dev: $(VENV)/.qgis requirements-dev.txt
	$(PIP) -r requirements-dev.txt
	touch $@

$(VENV)/.torch: $(VENV)/.qgis
	$(PIP) torch==2.13.0 safetensors huggingface_hub
	touch $@
