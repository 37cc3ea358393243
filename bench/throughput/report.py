"""Write the results as Markdown."""

import os
import platform
import re
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from .build import lwip_version
from .catalogue import COMPARISONS, PYTCP_VERSION, STARTUP, Measure, Server
from .network import LOSS_PERCENT, MTU, Loss
from .runner import LONGER_WITH_LOSS, Plan, Result, Results

_UNMEASURED = "not measured"


def render(plan: Plan, results: Results, load_before: float) -> str:
    sections = {
        "Figures": _figures(plan, results),
        "Could not be built or run": _failures(results),
        "Beside the peers": _comparisons(plan, results),
        "Beside an earlier commit": _beside(plan, results),
        "Loss on the wire": _losses(plan, results),
        "Method": _method(plan, load_before),
    }
    return "\n\n".join(f"### {title}\n\n{body}" for title, body in sections.items() if body)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = list(rows)
    lines = [header, ["---"] * len(header), *body] if body else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _cell(result: Result | None) -> str:
    if result is None:
        return "n/a"
    if result.median is None:
        return "**failed**"
    if len(result.figures) == 1:
        return _number(result.median)
    low, high = min(result.figures), max(result.figures)
    return f"{_number(result.median)} ({_number(low)} to {_number(high)})"


def _figures(plan: Plan, results: Results) -> str:
    rows = (
        [measure.title, *(_cell(results.get((server, measure))) for server in plan.servers)]
        for measure in plan.measures
    )
    return _table(["measure", *(server.title for server in plan.servers)], rows)


def _failures(results: Results) -> str:
    grouped: dict[tuple[Server, str], list[str]] = {}
    for (server, measure), result in results.items():
        if result.failure:
            grouped.setdefault((server, result.failure.replace("`", "'")), []).append(measure.name)
    return "\n".join(
        f"- {server.title} ({', '.join(names)}): `{reason}`"
        for (server, reason), names in grouped.items()
    )


def _ratio(results: Results, server: Server, peer: Server, measure: Measure) -> float | None:
    """The median of the ratios within each repeat, since the machine's speed wanders.

    None unless both ran and the peer always made some progress.
    """
    ours, theirs = results.get((server, measure)), results.get((peer, measure))
    if not ours or not theirs or ours.failure or theirs.failure or not all(theirs.figures):
        return None
    return statistics.median(a / b for a, b in zip(ours.figures, theirs.figures, strict=True))


def _times(ratio: float | None) -> str:
    return _UNMEASURED if ratio is None else f"{ratio:,.2f} x"


def _comparisons(plan: Plan, results: Results) -> str:
    if plan.profiles:
        return "Not compared: tcpstack ran under cProfile, which slows it severalfold."
    rows = (
        [measure.title, each.server.title, peer.title, _times(ratio)]
        for each in COMPARISONS
        for measure in each.measures
        for peer in each.peers
        if (ratio := _ratio(results, each.server, peer, measure)) is not None
    )
    return _table(["measure", "server", "peer", "speed, beside the peer's"], rows)


def _beside(plan: Plan, results: Results) -> str:
    """Above 1 the work tree is the faster, in every row."""
    rows = []
    for then in (server for server in plan.servers if server.commit):
        now = next(s for s in plan.servers if not s.commit and s.at(then.commit) == then)
        for measure in plan.measures:
            pair = (then, now) if measure is STARTUP else (now, then)
            rows.append([measure.title, now.title, _times(_ratio(results, *pair, measure))])
    return _table(["measure", "server", "speed, beside the commit's"], rows)


def _share(losses: Sequence[Loss]) -> str:
    seen, dropped = sum(loss.seen for loss in losses), sum(loss.dropped for loss in losses)
    return f"{dropped / max(seen, 1):.2%} of {seen:,}"


def _losses(plan: Plan, results: Results) -> str:
    rows = []
    for server in plan.servers:
        own = [result for (owner, _), result in results.items() if owner is server]
        if runs := [pair for result in own for pair in result.losses]:
            rows.append([server.title, *(_share(way) for way in zip(*runs, strict=True))])
    return _table(["server", "packets dropped toward it", "packets dropped from it"], rows)


def _hardware() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} CPUs, {memory:.0f} GiB"


def _method(plan: Plan, load_before: float) -> str:
    notes = [
        f"Hardware: {_hardware()}. Load average before the run: {load_before:.2f}.",
        f"Software: Linux {platform.release()}, {platform.python_implementation()} "
        f"{platform.python_version()}, lwIP {lwip_version()}, pmd-pytcp {PYTCP_VERSION}.",
        f"Each figure is the median (and range) of {plan.repeats} x {plan.duration:g} s, the "
        "servers taking turns. A ratio is the median of the ratios within each turn. "
        f"One C client on kernel TCP, MTU {MTU}, client and server both "
        f"pinned to CPU {plan.cpu}. Receive and send are from the server's side. "
        "Kernel sockets use CUBIC, and Nagle is off in the client and the peers.",
        "lwIP has no offload here (TAP), and a 64 KB window: like for like, compare it with "
        "tcpstack without offload. pmd-pytcp has no offload either (TUN). Kernel asyncio has "
        "veth's offloads, and runs the same Protocol classes as tcpstack.",
        "A connection is a handshake, one 64-byte round trip and a close in both directions.",
        f"With loss, all traffic is routed over a link without offload, where nftables drops "
        f"{LOSS_PERCENT}% of the packets each way at random. A run fails if one there exceeds "
        "the MTU. No delay is added, so timeouts weigh much and the figures vary widely. "
        f"These runs are {LONGER_WITH_LOSS} times as long.",
        "Import and listen includes importing asyncio and creating the TUN device, but not "
        "starting the interpreter.",
    ]
    return "\n".join(f"- {note}" for note in notes)
