"""The programs under test.

Each serves echo, discard and an endless source, prints `ready` once it listens, and exits when
its standard input closes. client.c and lwip.c repeat the address and the ports.
"""

ADDRESS = "192.0.2.2"
ECHO_PORT = 7
DISCARD_PORT = 9
SOURCE_PORT = 19
