PYTHON ?= python3
PORT ?= 8080
BIN := .venv/bin
# The network on which clearing is compared with PyPSA; without one, the benchmark makes its own.
export BENCH_MATPOWER ?= $(wildcard ../shared/data/pglib/pglib_opf_case2869_pegase.m)
export BENCH_PGLIB_UC ?= $(wildcard ../shared/data/pglib/ca_2014-09-01_reserves_3.json)
# Without bytecode, Great Expectations takes three times as long to import.
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt

.PHONY: demo test test-slow lint installed docs bench airflow pins

demo: .venv/.product ## Build the sample market in ./mpm-demo and run it
	$(BIN)/mpm demo

# The workers fill the cores, and threads only slow polars down on tables this small.
test: .venv/.dev
	POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 3 --dist loadfile -m "not slow"

test-slow: .venv/.dev ## The tests that start real servers or take longest
	$(BIN)/pytest -q -n 3 --dist loadfile -m slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

installed: $(BIN)/uv ## Build a wheel, install it outside the checkout and run the demo there
	@set -eu; away=$$(mktemp -d); trap 'rm -rf "$$away" build' EXIT; \
	$(BIN)/uv build --quiet --wheel --out-dir "$$away"; \
	$(BIN)/uv venv --quiet --python $(BIN)/python "$$away/venv"; \
	$(BIN)/uv pip install --quiet --python "$$away/venv" -c constraints.txt "$$away"/*.whl; \
	(cd "$$away"; unset MPM_HOME; venv/bin/mpm demo; \
	 venv/bin/mpm report 2021-07-15 --home mpm-demo --out report.html)

docs: .venv/.product ## Write the reference pages that follow from contracts and parameters
	$(BIN)/python -m caiso_mpm.scheduling.outline
	$(BIN)/python -m caiso_mpm.review.reference docs

bench: .venv/.bench ## BENCH="--resources 300 --only whole_run" chooses a size and a group
	$(BIN)/python -m benchmarks $(BENCH)

airflow: .venv/.airflow ## Start Airflow on 127.0.0.1 against a sample market; PORT=8080
	PATH="$(abspath $(BIN)):$$PATH" deploy/local-airflow .airflow $(PORT)

.env: ## Make the secrets that docker-compose.yml needs
	$(PYTHON) deploy/new_secrets.py $@

pins: $(BIN)/uv ## Resolve the dependencies again
	$(BIN)/uv export --quiet --all-extras --no-emit-project --no-hashes --no-annotate --no-header -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e .
	@touch $@

.venv/.bench: .venv/.product
	$(INSTALL) -e ".[bench]"
	@touch $@

.venv/.airflow: .venv/.product
	$(INSTALL) -e ".[airflow]"
	@touch $@

.venv/.dev: .venv/.product
	$(INSTALL) -e ".[dev,airflow]"
	@touch $@
