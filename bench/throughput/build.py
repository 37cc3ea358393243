"""Compile the C programs and install pmd-pytcp, all outside the project's tree."""

import os
import sys
from pathlib import Path

from .catalogue import LWIP, PYTCP, PYTCP_VERSION, Server
from .commands import BenchError, run

_HERE = Path(__file__).parent


def python_command(module: str, python: str = sys.executable) -> list[str]:
    return [python, "-m", f"{__package__}.servers.{module}"]


def build_client(directory: Path) -> str:
    return _compile("building the client", _HERE / "client.c", directory)


def build_server(server: Server, directory: Path) -> list[str]:
    """Return the command that starts the server."""
    if server is LWIP:
        what, source = "building against liblwip-dev", _HERE / "servers" / "lwip.c"
        return [_compile(what, source, directory, "-I/usr/include/lwip", "-llwip")]
    if server is PYTCP:
        return python_command("pytcp", _install_pytcp())
    if not server.is_ours:
        return [*python_command("kernel"), *server.options]
    # Also writes the byte code, so that no start-up time includes compiling it.
    prefix = environment(server, directory)
    statement = "import tcpstack, tcpstack.generated.tcp9293, tcpstack.link.tun"
    run(
        "importing tcpstack",
        ["env", "-u", "PYTHONDONTWRITEBYTECODE", *prefix, sys.executable, "-c", statement],
    )
    return [*prefix, *python_command("ours"), *server.options]


def environment(server: Server, directory: Path) -> list[str]:
    """What goes in front of a command so that it imports the server's own tcpstack."""
    if not server.commit:
        return []
    archive, tree = directory / "commit.tar", directory / "commit"
    if not tree.exists():
        export = [
            "git",
            "archive",
            "-o",
            str(archive),
            "--end-of-options",
            server.commit,
            "runtime",
        ]
        run(f"reading commit {server.commit}", export)
        tree.mkdir()
        run("unpacking the commit", ["tar", "-xf", str(archive), "-C", str(tree)])
    return ["env", f"PYTHONPATH={tree / 'runtime'}"]


def lwip_version() -> str:
    try:
        return run("dpkg-query", ["dpkg-query", "-W", "-f=${Version}", "liblwip-dev"])
    except BenchError:
        return "of unknown version"


def _compile(what: str, source: Path, directory: Path, *flags: str) -> str:
    program = str(directory / source.stem)
    run(what, [os.environ.get("CC", "cc"), "-O2", "-Wall", "-o", program, str(source), *flags])
    return program


def _install_pytcp() -> str:
    """Return the interpreter of a cached environment. pmd-pytcp is GPL, so it is kept apart."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tcpspec"
    venv = cache / f"pmd-pytcp-{PYTCP_VERSION}-{sys.implementation.cache_tag}"
    python, complete = venv / "bin" / "python", venv / "complete"
    if not (complete.exists() and python.exists()):
        print(f"installing pmd-pytcp into {venv}", file=sys.stderr)
        what, requirement = "installing pmd-pytcp", f"pmd-pytcp=={PYTCP_VERSION}"
        run(what, [sys.executable, "-m", "venv", "--clear", str(venv)], timeout=180)
        run(what, [str(python), "-m", "pip", "install", requirement], timeout=180)
        complete.touch()
    return str(python)
