"""A TCP stack whose every protocol decision is compiled from a spec.

`Stack` is the asyncio interface. `tcpstack.tcp.core.Tcp` is the same stack without I/O.
"""

from tcpstack.aio.server import Server
from tcpstack.aio.stack import Stack
from tcpstack.aio.transport import Transport
from tcpstack.errors import SetupError
from tcpstack.tcp.congestion import Controller
from tcpstack.tcp.extension import Extension
from tcpstack.tcp.options import Options

__all__ = ["Controller", "Extension", "Options", "Server", "SetupError", "Stack", "Transport"]
