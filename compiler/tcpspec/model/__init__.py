"""The typed, resolved model of a spec: all that the back ends read."""
