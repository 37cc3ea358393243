"""The quick check in a process of its own, so that it neither blocks the server nor outlives it."""

import asyncio
import os
import pickle
import signal
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tcpspec.lsp.marks import Findings, no_verdict


async def check_apart(entry: Path, texts: Mapping[Path, str]) -> Findings:
    """Cancelling this ends the process and its workers."""
    # With -P, a file in the user's folder cannot stand in for a module.
    command = (sys.executable, "-P", "-c", f"import {__name__} as child; child.main()")
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        *command, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert process.stdin and process.stdout
    try:
        process.stdin.write(pickle.dumps((entry, dict(texts))))
        answer = await process.stdout.read()
    finally:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                process.kill()
            elif process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
        process.stdin.close()
        await process.wait()
    if not answer:
        return no_verdict(entry, "its process ended early; the server's log may say why")
    findings: Findings = pickle.loads(answer)
    return findings


def private_output() -> int:
    """Standard output under another descriptor. Whatever is printed goes to standard error."""
    descriptor = os.dup(1)
    os.dup2(2, 1)
    return descriptor


def main() -> None:
    output = private_output()
    try:
        entry, texts = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return  # The server has gone already.
    threading.Thread(target=_end_with_server, daemon=True).start()
    if sys.platform != "win32":
        os.nice(5)
    from tcpspec.lsp.quick_check import quick_check

    with os.fdopen(output, "wb") as answer:
        pickle.dump(quick_check(entry, texts), answer)


def _end_with_server() -> None:
    """The server keeps the pipe open while it lives. The workers end with this process."""
    os.read(0, 1)
    os._exit(1)
