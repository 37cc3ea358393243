"""Benchmarks. Run each from the root of the project with `python -m bench.NAME`."""
