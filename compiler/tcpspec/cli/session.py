"""A stack set up from the command line's options, and run until it is done or told to stop."""

import asyncio
import signal
import sys
from collections.abc import Callable, Coroutine
from types import ModuleType
from typing import Any

import typer

from tcpspec.cli.link import Link
from tcpspec.cli.precompiled import precompiled
from tcpspec.errors import UsageError
from tcpspec.services.messages import say
from tcpspec.supplies import Supplies
from tcpstack import Options, SetupError, Stack
from tcpstack.errors import RulesError

Job = Callable[[Stack], Coroutine[Any, Any, None]]


def run_job(link: Link, job: Job, subject: str | None = None) -> None:
    """Run `job`. `subject` names the one connection that it is about, if there is one."""
    stack = open_stack(link, uses_streams=subject is not None)
    try:
        caught = asyncio.run(_supervise(stack, job))
    except BrokenPipeError:
        raise typer.Exit(128 + signal.SIGPIPE) from None
    except OSError as error:
        subject = error.filename or subject
        say(f"error: {f'{subject}: ' if subject else ''}{error.strerror or error}")
        raise typer.Exit(1) from None
    finally:
        warn_of_lost_packets(link, stack)
    if caught and subject:  # A signal is how a server ends, but it cuts a transfer short.
        raise typer.Exit(128 + caught)


def warn_of_lost_packets(link: Link, stack: Stack) -> None:
    if lost := stack.counters["pcap_not_written"]:
        say(f"warning: {link.pcap} could not take the last {lost} packets")


def open_stack(link: Link, uses_streams: bool = True) -> Stack:
    if sys.stderr is None or (uses_streams and None in (sys.stdin, sys.stdout)):
        # The link would be given that descriptor.
        raise UsageError("a standard stream is closed; redirect it to /dev/null instead")
    try:
        return _make_stack(link)
    except SetupError as error:
        raise UsageError(str(error)) from None


def _make_stack(link: Link) -> Stack:
    if sys.platform != "linux":
        raise UsageError("TUN and raw links need Linux")
    if (link.tun is None) == (link.raw is None):
        raise UsageError("choose one link: --tun NAME or --raw IFACE")
    if not link.addr:
        raise UsageError("give the stack an address, such as --addr 192.0.2.2/24")
    if link.gateway and link.raw is None:
        raise UsageError("--gateway goes with --raw; on TUN the kernel does the routing")
    if not 0.001 <= link.timeout <= 10**9:
        raise UsageError(f"--timeout must be from 0.001 to 10**9 seconds, not {link.timeout:g}")
    options: Options = {
        "spec": _machine(link),
        "congestion": link.congestion,
        "user_timeout": link.timeout,
        "trace": say if link.trace else None,
    }
    options |= Supplies.read(link.inputs, link.host_file).options()
    offload, pcap = not link.no_offload, link.pcap
    if link.raw is None:
        return Stack.tun(link.tun or "", link.addr, offload=offload, pcap=pcap, **options)
    gateway = link.gateway or ()
    return Stack.raw(link.raw, link.addr, gateway=gateway, offload=offload, pcap=pcap, **options)


def _machine(link: Link) -> ModuleType:
    if not link.trace and (machine := precompiled(link.spec)):
        return machine
    from tcpspec.cli.specs import load_machine

    return load_machine(link.spec, traced=link.trace)


async def _supervise(stack: Stack, job: Job) -> int | None:
    """Returns the signal that ended the job, if one did."""
    loop, signals = asyncio.get_running_loop(), asyncio.Queue[int]()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, signals.put_nowait, number)
    stack.linger = 0.5
    loop.set_exception_handler(_report)
    async with stack:
        jobs = (stack.wait_stopped(), job(stack), signals.get())
        tasks = [asyncio.create_task(each) for each in jobs]
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        return next(task for task in tasks if task in done).result()


def _report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if isinstance(error := context.get("exception"), RulesError):
        say(f"error: {context['message']}: {error}")
    else:
        loop.default_exception_handler(context)
