"""Checks a capture against a spec, by running the compiled rules for both ends.

capture/ reads segments, `checker` sorts them into connections, and `flow` keeps what each
direction has shown. `end` and `stream` look for the calls, arrivals and timeouts that make a
`shadow` of the sender produce each segment. What only a gap in the capture could explain waits in
`suspicions`.
"""

from tcpspec.conform.capture.files import CaptureFile
from tcpspec.conform.capture.packets import segments
from tcpspec.conform.checker import check
from tcpspec.conform.results import Finding, Result, Verdict
from tcpspec.conform.rules import Rules

__all__ = ["CaptureFile", "Finding", "Result", "Rules", "Verdict", "check", "segments"]
