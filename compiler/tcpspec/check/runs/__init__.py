"""Concrete runs of the compiled rules, with the properties watched."""
