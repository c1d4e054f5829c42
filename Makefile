# Every target sets up what it needs in .venv.
PYTHON ?= python3
COLCON_OPTIONS ?= --symlink-install
BIN := .venv/bin
export OPENBLAS_NUM_THREADS := 1

# pip keeps to the lock of this platform and Python, if there is one. `make demo LOCK=` takes the newest versions.
VENV_PYTHON := $(if $(wildcard $(BIN)/python),$(BIN)/python,$(PYTHON))
PLATFORM := $(shell $(VENV_PYTHON) -c 'import sys, sysconfig; print(sysconfig.get_platform() + "-" + sys.implementation.cache_tag)')
LOCK ?= $(wildcard locks/$(PLATFORM).txt)
INSTALL := $(BIN)/python -m pip install --quiet $(if $(LOCK),--constraint $(LOCK))

.PHONY: demo ros-demo test test-core test-ros test-long test-gazebo ros-build lint docs site pictures benchmark lock clean

demo: .venv/installed
	$(BIN)/mft-wbc walk --speed 0.5 --push 15 --duration 10
	$(BIN)/mft-wbc walk --robot spatial_biped --speed 0.5 --turn 0.3 --push 10 --heading 90 --push-duration 0.1 --duration 10

ros-demo: ros-build
	tools/ros_wheels/run python -m mft_wbc.ros._processes sim speed:=0.5 duration:=10 record:=runs

test: test-core test-ros

test-core: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

test-ros: ros-build .venv/installed-dev
	MFT_WBC_ROS=1 tools/ros_wheels/run pytest -n 2 --maxschedchunk 1 test/ros

test-long: ros-build .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m long
	MFT_WBC_ROS=1 tools/ros_wheels/run pytest -n 2 --maxschedchunk 1 -m long test/ros

test-gazebo: ros-build .venv/installed-dev
	tools/gazebo_classic/run $(BIN)/pytest -n 2 test/simulation/external/test_real_gazebo.py
	MFT_WBC_ROS=1 tools/gazebo_classic/run tools/ros_wheels/run pytest test/ros -k "test_other_simulators and gazebo"

ros-build: .venv/installed-ros
	tools/ros_wheels/build $(COLCON_OPTIONS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/python docs/tools/config_page.py
	$(MAKE) --no-print-directory site

site: .venv/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

pictures: .venv/installed-dev
	$(BIN)/python docs/tools/pictures.py
	$(BIN)/python docs/tools/feasibility_pictures.py
	$(BIN)/python docs/tools/multi_contact_picture.py
	$(BIN)/python docs/tools/drive_picture.py

benchmark: .venv/installed-dev ros-build
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/simulators.py
	$(BIN)/python benchmarks/memory.py
	$(BIN)/python benchmarks/start.py
	$(BIN)/python benchmarks/feasibility.py
	$(BIN)/python benchmarks/multi_contact.py
	$(BIN)/python benchmarks/walking.py
	for what in speeds pushes steps others; do $(BIN)/python benchmarks/space.py $$what --most-rises 0; done
	$(BIN)/python benchmarks/robot_files.py
	$(BIN)/python benchmarks/worn.py ideal phases walks
	$(BIN)/python benchmarks/worn.py worn flaws spatial --seeds 1
	$(BIN)/python benchmarks/experiments.py terrain pushes slippery
	$(BIN)/python benchmarks/drivers.py alarms frozen gaps fields
	tools/ros_wheels/run python benchmarks/ros_latency.py
	tools/ros_wheels/run python benchmarks/link_walk.py

lock: .venv/installed-dev .venv/installed-docs .venv/installed-ros
	echo '# The versions that the tests ran on, as pip constraints. Written by `make lock`.' > locks/$(PLATFORM).txt
	$(BIN)/python -m pip freeze --all --exclude pip --exclude-editable | grep '^[A-Za-z0-9._-]*==' >> locks/$(PLATFORM).txt

clean:
	rm -rf .venv .venvs build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed

.venv/installed-docs: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable '.[docs]'
	touch $@ .venv/installed

# The three others in one run of pip, for .ci/run.
.venv/installed-all: pyproject.toml tools/ros_wheels/requirements.txt $(LOCK) | $(BIN)/python
	$(INSTALL) --editable '.[dev,docs]' --requirement tools/ros_wheels/requirements.txt
	touch $@ .venv/installed .venv/installed-dev .venv/installed-docs .venv/installed-ros

.venv/installed-ros: tools/ros_wheels/requirements.txt $(LOCK) | .venv/installed
	$(INSTALL) --requirement $<
	touch $@
