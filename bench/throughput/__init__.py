"""Measure tcpstack beside lwIP, pmd-pytcp and asyncio on kernel TCP, with one client for all."""
