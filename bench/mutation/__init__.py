"""The checker's own test: `python -m bench.mutation` breaks a spec in small ways, one at a time."""
