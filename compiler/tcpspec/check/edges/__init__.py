"""The edges of the state diagram."""

from tcpspec.check.edges.routes import find_edges

__all__ = ["find_edges"]
