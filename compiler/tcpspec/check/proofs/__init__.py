"""Proofs by induction in Z3, and what a failed one leaves to show."""
