"""The compiler's back end: a spec as a Python module."""

from tcpspec.emit.module import compile_spec
from tcpspec.emit.specialise import Build

__all__ = ["Build", "compile_spec"]
