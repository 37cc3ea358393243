"""Checks a capture against a spec, by running the compiled rules for both ends.

capture/ reads segments, `checker` sorts them into connections, and `flow` keeps what each
direction has shown. An `end`'s `opening`, `stream` and `resets` look for the calls, arrivals and
timeouts that make a `simulated_end` produce each segment; `options` and `sent_text` judge what is
in it. What only a gap in the capture could explain waits in `suspicions`. Apart from all that,
`timeline` and `transfer` measure the connection and raise concerns/, which no verdict depends on.
"""

from tcpspec.conform.capture.files import CaptureFile, open_capture
from tcpspec.conform.capture.packets import segments
from tcpspec.conform.checker import check
from tcpspec.conform.rules import Rules
from tcpspec.conform.selection import Selection

__all__ = ["CaptureFile", "Rules", "Selection", "check", "open_capture", "segments"]
