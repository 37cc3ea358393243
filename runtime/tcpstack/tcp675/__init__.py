"""The TCP of 1974 (RFC 675), carried in IP protocol 253. docs/rfc675.md shows its use."""

from tcpstack.tcp675.connection import Connection, Status
from tcpstack.tcp675.core import Tcp675
from tcpstack.tcp675.host import Step
from tcpstack.tcp675.messages import CallError, Event, Message
from tcpstack.tcp675.packets import Socket
from tcpstack.tcp675.rules import what_is_amiss

__all__ = [
    "CallError",
    "Connection",
    "Event",
    "Message",
    "Socket",
    "Status",
    "Step",
    "Tcp675",
    "what_is_amiss",
]
