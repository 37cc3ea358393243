"""tcpstack beside Linux on emulated paths. Run `python -m bench.paths --help`."""
