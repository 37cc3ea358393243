"""Spec files to parse trees: decoding, the Lark grammar, includes."""
