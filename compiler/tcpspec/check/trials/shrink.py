"""From a failing run to a short one: fewer acts, octets and faults, and plainer settings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from tcpspec.check.trials.plan import Plan, unusual
from tcpspec.check.trials.run import Failure, Run

BUDGET = 8000
"""Events, for all the attempts on one failure. Counting them keeps the result repeatable."""
SETTING_UP = 20
"""What an attempt costs before its first event."""

T = TypeVar("T")


def shrink(
    run: Run, attempt: Callable[[Plan], Run], failure_of: Callable[[Run], Failure | None]
) -> Run:
    """Greedy. After a success it goes on from the same place in the list of simplifications."""
    spent = position = misses = 0
    tried = {run.plan}
    while spent < BUDGET:
        plans = list(_simpler(_without_idle_faults(run)))
        if misses >= len(plans):
            break
        plan = plans[position % len(plans)]
        if plan not in tried:
            tried.add(plan)
            other = attempt(plan)
            spent += len(other.entries) + SETTING_UP
            new, old = failure_of(other), failure_of(run)
            if new and old and new.events <= old.events:
                run, misses = other, 0
                continue
        position, misses = position % len(plans) + 1, misses + 1
    return run


def _without_idle_faults(run: Run) -> Plan:
    faults = (f for f in run.plan.faults if f.packet < len(run.network.sent[f.end]))
    return replace(run.plan, faults=tuple(faults))


def _simpler(plan: Plan) -> Iterator[Plan]:
    """The boldest first."""
    script, faults = plan.script, plan.faults
    yield Plan(script, faults)
    for most in (3000, 10_000, 30_000):
        yield replace(plan, script=tuple(a._replace(amount=min(a.amount, most)) for a in script))
    yield from (replace(plan, faults=fewer) for fewer in _fewer(faults))
    yield from (replace(plan, script=fewer) for fewer in _fewer(script))
    for index, fault in enumerate(faults):
        for packet in _smaller(fault.packet):
            yield replace(plan, faults=_with(faults, index, fault._replace(packet=packet)))
    for index, act in enumerate(script):
        for amount in _smaller(act.amount):
            yield replace(plan, script=_with(script, index, act._replace(amount=amount)))
    for end, side in enumerate(plan.sides):
        for name, default in unusual(side).items():
            a, b = _with(plan.sides, end, replace(side, **{name: default}))
            yield replace(plan, sides=(a, b))
    for name, default in unusual(plan).items():
        yield replace(plan, **{name: default})


def _fewer(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    size = len(items)
    while size:
        yield from (items[:at] + items[at + size :] for at in range(0, len(items), size))
        size //= 2


def _smaller(number: int) -> list[int]:
    return [n for n in dict.fromkeys((2, number // 2, number * 3 // 4)) if 0 < n < number]


def _with(items: Sequence[T], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])
