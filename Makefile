DATA ?= ../shared/data
VENV ?= .venv
WORK ?= build/training
JOBS ?= 2
PYTHON = $(VENV)/bin/python
PIP = $(PYTHON) -m pip install -q -c $(VENV)/constraints.txt
IN_CHROOT = bash devtools/test_in_chroot.sh

export ROADLINE_DATA = $(abspath $(DATA))
export QT_QPA_PLATFORM = offscreen

.PHONY: demo test pytest lint zip wheel bench train docs translations screenshots clean
.PHONY: test-debian-11 test-debian-13 test-debian-unstable test-qgis-3.40 bench-no-blas

demo: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.demo build/demo $(if $(IMAGE),"$(IMAGE)")

test: lint pytest

pytest: $(VENV)/.dev
	$(PYTHON) -m pytest --numprocesses $(JOBS) --dist loadfile $(TESTS)

lint: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	cd $(VENV)/src && $(abspath $(VENV))/bin/mypy \
		--config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache \
		roadline/__init__.py roadline/plugin.py roadline/cli.py roadline/commands roadline/core roadline/algorithms roadline/gui

zip:
	python3 devtools/package.py dist

wheel: $(VENV)/.dev
	$(PYTHON) -m build --wheel --outdir dist

bench: $(VENV)/.dev $(VENV)/.torch
	$(PYTHON) -m roadline.benchmarks $(ONLY)

# Uses the system's SciPy with a NumPy of the system's version that is built without a BLAS.
bench-no-blas: $(VENV)/.qgis build/numpy-without-blas
	$(PYTHON) -m roadline.benchmarks no_blas

build/numpy-without-blas: | $(VENV)/.qgis
	NPY_BLAS_ORDER= NPY_LAPACK_ORDER= CFLAGS=-g0 $(PIP) --no-cache-dir --no-binary numpy --target $@ numpy

# Training is much faster if freed memory is kept for reuse and waiting threads sleep.
train: export MALLOC_MMAP_MAX_ = 0
train: export MALLOC_TRIM_THRESHOLD_ = 4000000000
train: export OMP_WAIT_POLICY = PASSIVE
train: export OPENBLAS_NUM_THREADS = 1
train: $(VENV)/.torch
	$(PYTHON) -m roadline.training.draw_scenes --work $(WORK)
	$(PYTHON) -m roadline.training.train_detector --work $(WORK) --data $(DATA)
	$(PYTHON) -m roadline.training.train_edges --work $(WORK) --data $(DATA)
	$(PYTHON) -m roadline.training.publish --work $(WORK)
	$(PYTHON) -m roadline.training.train_coarse_edges --work $(WORK) --data $(DATA)
	$(PYTHON) -m roadline.training.train_links --data $(DATA)
	$(PYTHON) -m roadline.training.train_bridges --data $(DATA)
	$(PYTHON) -m roadline.training.parity

docs: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.models
	$(PYTHON) -m roadline.devtools.reference
	$(PYTHON) -m roadline.devtools.translations --template-only

translations: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.translations

screenshots: $(VENV)/.qgis
	$(PYTHON) -m roadline.devtools.screenshots

test-debian-11:
	$(IN_CHROOT) bullseye "$(DATA)" pytest WITHOUT_QGIS=1 TESTS="$(or $(TESTS),tests/core)"

test-debian-13 test-qgis-3.40:
	$(IN_CHROOT) trixie "$(DATA)" pytest TESTS="$(TESTS)"

test-debian-unstable:
	$(IN_CHROOT) unstable "$(DATA)" pytest TESTS="$(TESTS)"

clean:
	rm -rf build dist *.egg-info

$(VENV)/.qgis: devtools/set_up.sh
	bash devtools/set_up.sh $(VENV)
	touch $@

$(VENV)/.dev: $(VENV)/.qgis requirements-dev.txt
	$(PIP) -r requirements-dev.txt
	touch $@

$(VENV)/.torch: $(VENV)/.qgis
	$(PIP) torch==2.13.0 huggingface_hub safetensors
	touch $@
