"""Exhaustive search of two endpoints over the compiled rules, within stated bounds."""
