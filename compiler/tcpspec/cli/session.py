"""A stack set up from the command line's options, and run until it is done or told to stop."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import typer

from tcpspec.cli.precompiled import precompiled
from tcpspec.errors import UsageError
from tcpstack import Options, SetupError, Stack
from tcpstack.address import show

Job = Callable[[Stack], Coroutine[Any, Any, None]]


def say(line: str) -> None:
    """Rules call this when they are traced, so it must not fail if nobody is reading."""
    with suppress(OSError):
        os.write(2, f"{line}\n".encode(errors="backslashreplace"))


def addresses_of(stack: Stack) -> str:
    return " and ".join(map(show, stack.ip.addresses))


@dataclass(frozen=True)
class Session:
    tun: str | None
    raw: str | None
    addr: list[str] | None
    gateway: list[str] | None
    pcap: Path | None
    no_offload: bool
    spec: str
    congestion: str
    timeout: float
    trace: bool

    def run(self, job: Job, subject: str | None = None) -> None:
        """Run `job`. `subject` names the one connection that it is about, if there is one."""
        if sys.stderr is None or (subject and None in (sys.stdin, sys.stdout)):
            # The link would be given that descriptor.
            raise UsageError("a standard stream is closed; redirect it to /dev/null instead")
        try:
            stack = self._make_stack()
        except SetupError as error:
            raise UsageError(str(error)) from None
        try:
            caught = asyncio.run(_supervise(stack, job))
        except BrokenPipeError:
            raise typer.Exit(128 + signal.SIGPIPE) from None
        except OSError as error:
            subject = error.filename or subject
            say(f"error: {f'{subject}: ' if subject else ''}{error.strerror or error}")
            raise typer.Exit(1) from None
        finally:
            if lost := stack.counters["pcap_not_written"]:
                say(f"warning: {self.pcap} could not take the last {lost} packets")
        if caught and subject:  # A signal is how a server ends, but it cuts a transfer short.
            raise typer.Exit(128 + caught)

    def _make_stack(self) -> Stack:
        if sys.platform != "linux":
            raise UsageError("TUN and raw links need Linux")
        if (self.tun is None) == (self.raw is None):
            raise UsageError("choose one link: --tun NAME or --raw IFACE")
        if not self.addr:
            raise UsageError("give the stack an address, such as --addr 192.0.2.2/24")
        if self.gateway and self.raw is None:
            raise UsageError("--gateway goes with --raw; on TUN the kernel does the routing")
        if not 0.001 <= self.timeout <= 10**9:
            raise UsageError(f"--timeout must be from 0.001 to 10**9 seconds, not {self.timeout:g}")
        options: Options = {
            "spec": self._machine(),
            "congestion": self.congestion,
            "user_timeout": self.timeout,
            "trace": say if self.trace else None,
        }
        offload, pcap = not self.no_offload, self.pcap
        if self.raw is None:
            return Stack.tun(self.tun or "", self.addr, offload=offload, pcap=pcap, **options)
        gateway = self.gateway or ()
        return Stack.raw(
            self.raw, self.addr, gateway=gateway, offload=offload, pcap=pcap, **options
        )

    def _machine(self) -> ModuleType:
        if not self.trace and (machine := precompiled(self.spec)):
            return machine
        from tcpspec.cli.specs import load_machine

        return load_machine(self.spec, traced=self.trace)


async def _supervise(stack: Stack, job: Job) -> int | None:
    """Returns the signal that ended the job, if one did."""
    loop, signals = asyncio.get_running_loop(), asyncio.Queue[int]()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, signals.put_nowait, number)
    stack.linger = 0.5
    async with stack:
        jobs = (stack.wait_stopped(), job(stack), signals.get())
        tasks = [asyncio.create_task(each) for each in jobs]
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        return next(task for task in tasks if task in done).result()
