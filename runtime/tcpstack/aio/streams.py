"""asyncio's streams, with large text copied once on its way to `read` instead of four times."""

import asyncio
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from tcpstack.buffers import Bytes, ReceiveBuffer

LARGE = 4096  #: octets; less than this is quicker to copy


class StreamReader(asyncio.StreamReader):
    """Its text is either in `_pieces`, or in the base class's `_buffer`.

    While it is in pieces there is no `_buffer`, and whatever asks for that moves the text there.
    """

    _limit: int
    _eof: bool
    _paused: bool
    _exception: BaseException | None
    _transport: Any
    _wakeup_waiter: Callable[[], None]
    _wait_for_data: Callable[[str], Any]

    def __init__(self, limit: int, loop: asyncio.AbstractEventLoop) -> None:
        self._pieces = ReceiveBuffer()
        super().__init__(limit, loop)

    @cached_property
    def _buffer(self) -> bytearray:
        return bytearray().join(self._pieces.take_pieces(self._pieces.size))

    def feed_pieces(self, pieces: Iterable[Bytes]) -> None:
        if vars(self).get("_buffer"):
            self.feed_data(b"".join(pieces))
            return
        vars(self).pop("_buffer", None)
        for piece in pieces:
            self._pieces.append(piece)
        self._wakeup_waiter()
        if self._pieces.size > 2 * self._limit and not self._paused:
            self._transport.pause_reading()
            self._paused = True

    async def read(self, n: int = -1) -> bytes:
        if n <= 0 or self._exception is not None:
            return await super().read(n)
        pieces = self._pieces
        if not (pieces.size or self._eof or vars(self).get("_buffer")):
            await self._wait_for_data("read")
        if pieces.size:
            data, left = pieces.take(n), pieces.size
        else:
            buffer = self._buffer
            data = bytes(buffer if len(buffer) <= n else buffer[:n])
            del buffer[:n]
            left = len(buffer)
        if self._paused and left <= self._limit:
            self._paused = False
            self._transport.resume_reading()
        return data


class StreamProtocol(asyncio.StreamReaderProtocol):
    _stream_reader: StreamReader | None

    def pieces_received(self, pieces: Iterable[Bytes]) -> None:
        if (reader := self._stream_reader) is not None:
            reader.feed_pieces(pieces)
