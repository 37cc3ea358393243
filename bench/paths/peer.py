"""The Linux end. Each argument is ADDRESS:PORT, with `:write` to send as well as read."""

import socket
import sys
from contextlib import suppress
from threading import Thread

_CHUNK = bytes(range(256)) * 256


def _write(connection: socket.socket) -> None:
    with suppress(OSError):
        while True:
            connection.sendall(_CHUNK)


def _run(address: str, port: str, writes: str = "") -> None:
    connection, buffer = socket.socket(), bytearray(1 << 18)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
    connection.connect((address, int(port)))
    if writes:
        Thread(target=_write, args=[connection], daemon=True).start()
    with suppress(OSError):
        while connection.recv_into(buffer):
            pass


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        Thread(target=_run, args=argument.split(":"), daemon=True).start()
    sys.stdin.read()
