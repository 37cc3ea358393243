"""`python -m bench.toolchain` times the tools on each spec."""
