"""What the TCP tells its user (RFC 675 2.4)."""

from __future__ import annotations

import re
from typing import NamedTuple

_EVENT = re.compile(r"([EO])([LF]?)([PT]?) (\d+) (.+)")
_SIGNAL = re.compile(r"(?:(every )?([A-Z]+): )?(.*)")
_TYPE_CODES = {"": 0, "OPEN": 1, "CLOSE": 2, "INTERRUPT": 3, "SEND": 10, "RECEIVE": 20}
_GENERAL_ERROR = 13


class Event(NamedTuple):
    """An event of 2.4.3."""

    code: int
    words: str
    error: bool = False
    foreign: bool = False
    temporary: bool = False

    @staticmethod
    def parse(text: str) -> Event:
        """From the rules' wording, such as "ELP 3 connection not open". Any other is event 13."""
        if text == "ok":
            return SUCCESS
        if (match := _EVENT.fullmatch(text)) is None:
            return Event(_GENERAL_ERROR, text, error=True)
        error, where, lasting, code, words = match.groups()
        return Event(int(code), words, error == "E", where == "F", lasting == "T")

    @property
    def octet(self) -> int:
        """The code, below the flags for error, foreign and temporary."""
        return self.error << 7 | self.foreign << 6 | self.temporary << 5 | self.code


SUCCESS = Event(0, "general success")


class Message(NamedTuple):
    call: str  #: The user call that it applies to, or "" if it is general.
    event: Event
    buffer: bytes | None = None  #: What was given to SEND, or what RECEIVE got, as it comes back.
    eol: bool = False

    @property
    def type_code(self) -> int:
        return _TYPE_CODES.get(self.call, 0)


class CallError(Exception):
    """The rules refused a user call."""

    def __init__(self, response: str) -> None:
        super().__init__(response)
        self.event = Event.parse(response)


def parse_signal(text: str) -> tuple[str, Event, bool]:
    """The call, the event, and whether it is for every such request."""
    match = _SIGNAL.fullmatch(text)
    assert match is not None
    return match[2] or "", Event.parse(match[3]), bool(match[1])
