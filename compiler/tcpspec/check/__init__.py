"""The checker: proofs in Z3, and runs of the compiled rules."""
