"""Benchmarks. Each module with a `run` measures one group of targets; `make bench` runs all."""
