"""The manual of a spec: static pages that work from a folder, with no network."""

from tcpspec.render.site.musts import Must, read_musts
from tcpspec.render.site.pages import GENERATOR, build_site

__all__ = ["GENERATOR", "Must", "build_site", "read_musts"]
