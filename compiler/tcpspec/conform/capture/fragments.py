"""IP fragments, put together as far as the snap length allows."""

from collections.abc import Callable

_MOST_PACKETS, _MOST_PIECES = 256, 64

Key = tuple[object, ...]
_Pieces = dict[int, tuple[bytes, int, bool]]
"""By offset: what was saved, the true length, and whether more follows."""


class Fragments:
    def __init__(self, give_up: Callable[[int, bytes, int], None]) -> None:
        """`give_up` hears of an incomplete packet: its protocol, its beginning, and its frames."""
        self._give_up = give_up
        self._waiting: dict[tuple[int, Key], tuple[_Pieces, int]] = {}

    def add(
        self, protocol: int, key: Key, offset: int, more: bool, saved: bytes, length: int
    ) -> tuple[bytes, int] | None:
        """What was saved of the payload and its true length, once all the pieces have come."""
        pieces, frames = self._waiting.pop((protocol, key), ({}, 0))
        pieces[offset] = saved, length, more
        if whole := _joined(pieces):
            return whole
        self._waiting[protocol, key] = pieces, frames + 1
        if len(pieces) > _MOST_PIECES:
            self._drop((protocol, key))
        elif len(self._waiting) > _MOST_PACKETS:
            self._drop(next(iter(self._waiting)))
        return None

    def finish(self) -> None:
        for key in list(self._waiting):
            self._drop(key)

    def _drop(self, key: tuple[int, Key]) -> None:
        pieces, frames = self._waiting.pop(key)
        self._give_up(key[0], pieces[0][0] if 0 in pieces else b"", frames)


def _joined(pieces: _Pieces) -> tuple[bytes, int] | None:
    text, reach = b"", 0
    for offset, (saved, length, more) in sorted(pieces.items()):
        if offset > reach:
            break
        if offset <= len(text):
            text += saved[len(text) - offset :]
        reach = max(reach, offset + length)
        if not more:
            return text[:reach], reach
    return None
