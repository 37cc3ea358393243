"""The checker's own test: `python -m bench.mutation` breaks tcp793 in small ways, one at a time."""
