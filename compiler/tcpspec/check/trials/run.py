"""One plan, carried out on two real stacks until it is done or something fails."""

import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from tcpspec.check.trials import stack
from tcpspec.check.trials.clauses import Rulebook
from tcpspec.check.trials.journal import Entry, steps_of
from tcpspec.check.trials.network import Network, Packet
from tcpspec.check.trials.pair import PairWatch
from tcpspec.check.trials.plan import A, Act, B, Plan, Verb, to_json
from tcpspec.check.trials.user import CONNECTION_SURVIVES, User
from tcpspec.check.trials.watcher import Handler, Step, Watcher, with_handlers
from tcpspec.model import statements as st
from tcpspec.model.outcome import Unmet, Values
from tcpspec.model.properties import MAX_FIRINGS, OUTPUT_RESTS
from tcpspec.model.segments import Segment
from tcpspec.model.spec import STATE, Event
from tcpspec.model.trace import Trace

NO_STALL = "the_run_does_not_stall"
RUNTIME_COPES = "the_runtime_does_not_fail"

# A stall: the users have seen nothing new for so many events and so long, or for MOST_EVENTS.
PATIENCE_EVENTS, PATIENCE_MILLISECONDS = 300, 600_000
MOST_EVENTS = 10_000
SHOWN_OF_A_STALL = 30
SHOWN_OF_A_LOOP = 3


class Failure(NamedTuple):
    unmet: Unmet
    events: int
    """How many lead up to it."""


class _Over(Exception):
    pass


class Run:
    def __init__(self, rulebook: Rulebook, checked: ModuleType, plan: Plan) -> None:
        self.spec, self.plan = rulebook.spec, plan
        self.violation: Failure | None = None
        self.departures: dict[Unmet, Failure] = {}
        """The conventions that failed. The run goes on after one."""
        self.entries: list[Entry] = []
        self._users: list[User] = []
        self._watchers = [Watcher(rulebook, checked, self._note, seed=end) for end in (A, B)]
        pair = None if any(side.bundled for side in plan.sides) else PairWatch(rulebook, self._note)
        for end, watcher in enumerate(self._watchers):
            watcher.on_step = partial(self._record, end)
            if pair:
                watcher.after_step = partial(pair.step, end)
                watcher.unseen = partial(self._unseen, pair, end)
        rules = [
            self._bundled_peer(end, side.bundled) if side.bundled else self._watchers[end].module
            for end, side in enumerate(plan.sides)
        ]
        self.network = Network(plan, rules, lambda end: self._watchers[end].sending)
        self._timers = self.network.timers

    @property
    def octets(self) -> int:
        return sum(user.read for user in self._users)

    @staticmethod
    def of(rulebook: Rulebook, checked: ModuleType, plan: Plan) -> "Run":
        run = Run(rulebook, checked, plan)
        run._carry_out()
        return run

    def _carry_out(self) -> None:
        try:
            self._open()
            for act in (*self.plan.script, Act(Verb.SETTLE), Act(Verb.CLOSE, A), Act(Verb.SETTLE)):
                self._perform(act)
            self._perform(Act(Verb.CLOSE, B))
            self._settle(to_the_end=True)
        except _Over:
            pass
        except stack.CallError as error:
            self._fail(CONNECTION_SURVIVES, f'OPEN returns "{error.response}"')
        except MemoryError:
            raise
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{Path(frame.filename).name}:{frame.lineno}"
            self._note(Unmet(RUNTIME_COPES, f"{type(error).__name__}: {error}", place))

    def trace(self, failure: Failure | None) -> Trace:
        entries = self.entries[: failure.events] if failure else self.entries
        steps = steps_of(self.spec, entries, self.network.sent, self._decode)
        return Trace(
            (self.spec.initial, self.spec.initial),
            steps,
            failure.unmet if failure else None,
            plan=to_json(self.plan),
            conditions=tuple(self.plan.conditions()),
            lost=frozenset(self.network.lost),
        )

    # The script

    def _open(self) -> None:
        for end in (B, A):
            connection = self.network.stacks.open(end, end == A or self.plan.simultaneous)
            sip = self.plan.sides[end].sip
            self._users.insert(0, User(end, connection, self._timers, sip, self._fail))
        self._users[A].peer, self._users[B].peer = self._users[B], self._users[A]

    def _perform(self, act: Act) -> None:
        user, network = self._users[act.end], self.network
        match act.verb:
            case Verb.WRITE | Verb.URGE:
                user.write(act.amount, act.verb is Verb.URGE)
            case Verb.CLOSE:
                user.closing = True
            case Verb.STOP_READING:
                user.reading = False
            case Verb.LOSE:
                network.to_lose[act.end] = act.amount
            case Verb.OUTAGE:
                network.down_until[act.end] = self._timers.now + act.amount
            case Verb.PAUSE:  # Cut short for rules that chatter: they may have a right to.
                limit = len(self.entries) + MOST_EVENTS
                self._timers.advance(
                    act.amount, lambda: self.violation or len(self.entries) > limit
                )
            case Verb.SETTLE:
                self._settle(to_the_end=False)
        user.act()
        if self.violation:
            raise _Over

    def _settle(self, to_the_end: bool) -> None:
        users, timers = self._users, self._timers
        for user in users:
            user.reading = True
            user.act()
        progress, since, began = None, 0, 0.0
        while not self.violation:
            awaited = users[B].awaited(False) or users[A].awaited(False)
            if not (
                awaited := awaited or users[A].awaited(to_the_end) or users[B].awaited(to_the_end)
            ):
                return
            if progress != (progress := [user.progress for user in users]):
                since, began = len(self.entries), timers.now
            events, waited = len(self.entries) - since, timers.now - began
            if timers.earliest() == stack.NEVER:
                self._fail(NO_STALL, f"{awaited}, and nothing more happens")
            elif events > (PATIENCE_EVENTS if waited > PATIENCE_MILLISECONDS else MOST_EVENTS):
                words = f"{awaited}, and {waited / 1000:,.0f} s more bring nothing new"
                self.violation = Failure(self._unmet(NO_STALL, words), since + SHOWN_OF_A_STALL)
            else:
                timers.step()
        raise _Over

    # What is seen

    def _unmet(self, name: str, words: str) -> Unmet:
        return Unmet(name, words, f"at {self._timers.now / 1000:,.3f} s")

    def _fail(self, name: str, words: str) -> None:
        self._note(self._unmet(name, words))

    def _note(self, unmet: Unmet) -> None:
        if self.violation:
            return
        events = len(self.entries)
        if unmet.property == OUTPUT_RESTS:
            events -= MAX_FIRINGS - SHOWN_OF_A_LOOP
        if unmet.convention:
            self.departures.setdefault(unmet, Failure(unmet, events))
        else:
            self.violation = Failure(unmet, events)

    def _unseen(self, pair: PairWatch, end: int, event: Event, segment: Segment) -> Values:
        packet = self.network.arriving
        return pair.unseen(end, event, segment, packet.cut_from if packet else None)

    def _record(self, end: int, step: Step) -> None:
        replies, signals = (step.effects.get(name, ()) for name in (st.RETURN, st.SIGNAL))
        reply = replies[0].text if replies else None
        told = [signal.text or "" for signal in signals]
        self._enter(end, step.event.name, step.arguments, step.after, step.fired, reply, told)

    def _enter(self, end: int, event: str, arguments: Values, *outcome: Any) -> None:
        if self.violation:  # The runtime must not go on with a TCB that may be in any state.
            raise _Over
        network, now = self.network, self._timers.now
        where = (network.arriving, len(network.sent[end]))
        self.entries.append(Entry(end, now, event, arguments, *where, *outcome))
        entries = self.entries
        first = entries[-MOST_EVENTS] if len(entries) > MOST_EVENTS else None
        if first and first.time == now and first.arrived is network.arriving:
            unmet = self._unmet(NO_STALL, f"{event} comes again and again, and no time passes")
            self.violation = Failure(unmet, len(entries) - MOST_EVENTS + SHOWN_OF_A_STALL)

    def _bundled_peer(self, end: int, name: str) -> ModuleType:
        """The rules as they are shipped. Only their events and states are noted."""
        rules, spec = stack.bundled_rules(name), self.spec
        states = [spec.states.index(state) if state in spec.states else 0 for state in rules.STATES]
        fields = [{**spec.initial, STATE: state} for state in states]

        def noting(event: str) -> Handler:
            parameters = spec.events[event].parameters if event in spec.events else ()

            def handle(tcb: Any, host: object, *given: Any) -> Any:
                reply = rules.EVENTS[event][tcb.state](tcb, host, *given)
                arguments = {p.name: p.default or 0 for p in parameters}
                arguments |= zip(list(arguments), given, strict=False)
                self._enter(end, event, arguments, fields[tcb.state], (), reply)
                return reply

            return handle

        return with_handlers(rules, noting)

    def _decode(self, packet: Packet) -> Segment:
        with suppress(ValueError, stack.Malformed):
            watcher = self._watchers[A]
            return watcher.wire_slots(stack.decode(watcher.module, packet.octets))
        return self.spec.segment.example(packet.cut_from or {})
