"""The rules as formulas for Z3."""
