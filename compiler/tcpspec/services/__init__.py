"""The programs that `serve`, `connect` and `listen` run on a stack."""
