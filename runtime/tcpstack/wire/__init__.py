"""Codecs: bytes to fields and back. They keep no connection state and decide nothing."""
