"""Byte queues. They hold references to immutable chunks, so bulk data is not copied in."""

from __future__ import annotations

from bisect import bisect_right

Bytes = bytes | memoryview

_SMALL = 2048  # Chunks below this are merged, which bounds the overhead for each byte.


class SendBuffer:
    """Bytes appended at the back, read at any offset, and released from the front."""

    __slots__ = ("_chunks", "_ends", "_start", "size")

    def __init__(self) -> None:
        self.size = 0
        self._chunks: list[Bytes] = []
        self._ends: list[int] = []  # the stream position just past each chunk
        self._start = 0

    def append(self, data: Bytes) -> None:
        """Keep a reference to `data`, which must not change."""
        chunks = self._chunks
        self.size += len(data)
        if chunks and len(chunks[-1]) + len(data) < _SMALL:
            chunks[-1] = b"".join((chunks[-1], data))
            self._ends[-1] += len(data)
        elif data:
            chunks.append(data)
            self._ends.append(self._start + self.size)

    def peek(self, offset: int, length: int) -> Bytes:
        """The `length` bytes that lie `offset` from the front. The range must be in the buffer."""
        chunks, ends = self._chunks, self._ends
        if length == self.size == len(chunks[0]) and len(chunks) == 1:
            return chunks[0]
        start = self._start + offset
        index = bisect_right(ends, start)
        chunk = chunks[index]
        available = ends[index] - start
        if length == available == len(chunk):
            return chunk
        skip = len(chunk) - available
        if length <= available:
            return memoryview(chunk)[skip : skip + length]
        parts = [memoryview(chunk)[skip:]]
        length -= available
        while length > 0:
            index += 1
            parts.append(memoryview(chunks[index])[:length])
            length -= len(chunks[index])
        return b"".join(parts)

    def release(self, length: int) -> None:
        self.size -= length
        self._start += length
        if not self.size:
            self._chunks.clear()
            self._ends.clear()
            return
        done = bisect_right(self._ends, self._start)
        if done:
            del self._chunks[:done], self._ends[:done]


class ReceiveBuffer:
    """Bytes appended at the back and taken from the front."""

    __slots__ = ("_chunks", "size")

    def __init__(self) -> None:
        self.size = 0
        self._chunks: list[Bytes] = []

    def append(self, data: Bytes) -> None:
        """Keep a reference to `data`, which must not change."""
        chunks = self._chunks
        self.size += len(data)
        if chunks and len(chunks[-1]) + len(data) < _SMALL:
            chunks[-1] = b"".join((chunks[-1], data))
        else:
            chunks.append(data)

    def take(self, limit: int) -> bytes:
        """Remove and return up to `limit` bytes."""
        return b"".join(self.take_pieces(limit))

    def take_pieces(self, limit: int) -> list[Bytes]:
        """The same, with nothing copied."""
        chunks = self._chunks
        if limit >= self.size:
            self._chunks, self.size = [], 0
            return chunks
        count = total = 0
        while total < limit:
            total += len(chunks[count])
            count += 1
        pieces = chunks[:count]
        if excess := total - limit:
            last = memoryview(pieces[-1])
            count -= 1
            pieces[-1], chunks[count] = last[:-excess], last[-excess:]
        del chunks[:count]
        self.size -= limit
        return pieces
