"""TCP without I/O: the compiled rules, and the buffers, timers and estimators that serve them."""
