"""The traffic of `tcpspec demo`, which needs no privileges."""
