"""A checked build in the guise of a running one. It watches one end under any runtime."""

from collections import Counter
from collections.abc import Callable, Mapping
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from tcpspec.check.runs.predicates import Effects
from tcpspec.check.trials.clauses import Report, Rulebook
from tcpspec.check.trials.inputs import InputWatch, getter
from tcpspec.model import statements as st
from tcpspec.model.outcome import Firing, Happening, Unmet, Values
from tcpspec.model.properties import MAX_FIRINGS, OUTPUT_RESTS
from tcpspec.model.segments import Segment, SegmentFormat, has
from tcpspec.model.spec import OUTPUT, Event
from tcpspec.model.types import Value, bounds, zero

EVENTS_ARE_DUE = "events_come_as_declared"

Handler = Callable[..., Any]


class Step(NamedTuple):
    """One event as the proofs see it. `after` is `before` itself if no field has changed."""

    event: Event
    tcb: object
    before: Values
    after: Values
    segment: Segment
    arguments: Values
    inputs: Values
    effects: Effects
    fired: list[Firing]


def with_handlers(module: ModuleType, wrap: Callable[[str], Handler]) -> ModuleType:
    """A copy of a compiled module, with one handler for each event in all states."""
    copy = ModuleType(module.__name__)
    events = {name: (wrap(name),) * len(table) for name, table in module.EVENTS.items()}
    replaced = {id(module.EVENTS[name]): table for name, table in events.items()}
    vars(copy).update({key: replaced.get(id(value), value) for key, value in vars(module).items()})
    vars(copy).update(EVENTS=events)
    return copy


class SlotReader:
    """From a segment as compiled code has it to the spec's slots."""

    def __init__(self, format_: SegmentFormat, attributes: Mapping[str, str]) -> None:
        self._flags = [has(flag) for flag in format_.flags]
        self._parts = [
            (name, attributes[name], zero(part.type), has(name) if part.optional else None)
            for name, part in format_.fields.items()
        ]

    def __call__(self, values: Mapping[str, Any]) -> dict[str, Value]:
        ctl = values.get("ctl", 0)
        slots: dict[str, Value] = {f: bool(ctl >> bit & 1) for bit, f in enumerate(self._flags)}
        for name, attribute, blank, presence in self._parts:
            value = values.get(attribute)
            slots[name] = blank if value is None else value
            if presence:
                slots[presence] = value is not None
        return slots


class Watcher:
    """Give `module` to the runtime. Whatever fails goes to `report`, and the rules run on."""

    def __init__(
        self, rulebook: Rulebook, checked: ModuleType, report: Report, seed: int = 0
    ) -> None:
        self._rulebook, self._checked, self._report = rulebook, checked, report
        self.spec = spec = rulebook.spec
        self.on_step: Callable[[Step], None] = lambda step: None
        """Told of each step before it is judged, even of one that an exception cut short."""
        self.after_step: Callable[[Step], None] = lambda step: None
        """Told of each whole step, once it has been judged."""
        self.unseen: Callable[[Event, Segment], Values] = lambda event, segment: {}
        """Gives the ghosts and local fields of an arriving segment."""
        self.sending: Segment | None = None
        """The segment that the host is sending just now, with its ghosts."""
        self.reads: Counter[str] = Counter()
        """How often the rules asked for each input."""
        parts, names = spec.segment.fields, checked.SEGMENT_FIELDS
        self._slots = SlotReader(spec.segment, names)
        self._ghosts = {names[name] for name, part in parts.items() if part.ghost}
        self._on_wire = [names[n] for n, part in parts.items() if not (part.ghost or part.local)]
        self._read_tcb = getter(checked.FIELDS.values())
        self._readings: tuple[Value, ...] = ()
        self._values: Values = {}
        self._host: Any = None
        self._tcb: Any = None
        self._effects: dict[str, list[Happening]] = {}
        self._fired: list[Firing] = []
        self._findings: list[Unmet] = []
        self._inputs = InputWatch(
            rulebook, checked.INPUTS, self._fields, self._findings.append, seed
        )
        self._go_between = self._make_go_between()
        self.module = with_handlers(checked, self._handler)
        vars(self.module).update(
            Tcb=self._make_tcb_type(),
            FIELDS={n: a for n, a in checked.FIELDS.items() if not spec.fields[n].ghost},
            SEGMENT_FIELDS={n: a for n, a in names.items() if a not in self._ghosts},
            BLANK_SEGMENT={a: v for a, v in checked.BLANK_SEGMENT.items() if a not in self._ghosts},
        )

    def wire_slots(self, segment: object) -> dict[str, Value]:
        """The slots of a segment that the runtime has decoded."""
        return self._slots({name: getattr(segment, name) for name in ("ctl", *self._on_wire)})

    def _fields(self) -> Values:
        if (readings := self._read_tcb(self._tcb)) != self._readings:
            self._readings = readings
            self._values = dict(zip(self._checked.FIELDS, readings, strict=True))
        return self._values

    def _handler(self, name: str) -> Handler:
        event = self.spec.events[name]
        if event.has_segment:  # A `Driver` knows these by their parameter's name.
            return lambda tcb, host, seg: self._run(event, tcb, host, (seg,))
        if name != OUTPUT:
            return lambda tcb, host, *arguments: self._run(event, tcb, host, arguments)

        def output(tcb: Any, host: object) -> None:
            """A firing that sends new text does not count: a window may hold any number."""
            firings, unsent = 0, getattr(tcb, "unsent", 0)
            while firings < MAX_FIRINGS:
                if (rule := self._run(event, tcb, host, ())) is None:
                    return
                if 0 <= (left := getattr(tcb, "unsent", 0)) < unsent:
                    firings, unsent = 0, left
                else:
                    firings += 1
            place = next(str(step.span) for step in event.steps if step.name == rule)
            clause = f"output `{rule}` is no longer enabled after {MAX_FIRINGS} firings"
            self._report(Unmet(OUTPUT_RESTS, clause, place))

        return output

    def _run(self, event: Event, tcb: Any, host: object, given: tuple[Any, ...]) -> Any:
        self._tcb, self._host, self._effects, self._fired = tcb, host, {}, []
        before = self._fields()
        self._inputs.begin(host)
        inputs = self._inputs.values
        segment: Segment = {}
        arguments: Values = {}
        if event.has_segment:
            segment, view = self._arrival(event, given[0])
            given = (view,)
        elif event.parameters:
            arguments = self._arguments(event, given)
        if self._rulebook.guards[event.name](before, None, segment, inputs):
            self._misuse(event, f"{event.name} came when it was not due")
        reply = None
        try:
            reply = self._checked.EVENTS[event.name][tcb.state](tcb, self._go_between, *given)
        finally:
            effects, after, self._tcb = self._effects, self._fields(), None
            if reply is not None:
                effects[st.RETURN] = [Happening(st.RETURN, reply, {}, self._inputs.values)]
            step = Step(event, tcb, before, after, segment, arguments, inputs, effects, self._fired)
            self.on_step(step)
            findings, self._findings[:] = list(self._findings), []
            for finding in findings:
                self._report(finding)
        claims = self._rulebook.endpoint
        for clauses in claims.of_steps[event.name]:
            clauses.check(self._report, after, None, segment, inputs, before, arguments, effects)
        if after is not before:
            claims.of_states.check(self._report, after, None, None, inputs)
        self.after_step(step)
        return reply

    def _arrival(self, event: Event, decoded: Any) -> tuple[Segment, SimpleNamespace]:
        segment = self.wire_slots(decoded)
        segment |= self.unseen(event, segment)
        view = SimpleNamespace(ctl=decoded.ctl)
        for name, attribute in self._checked.SEGMENT_FIELDS.items():
            absent = self.spec.segment.fields[name].optional and not segment[has(name)]
            setattr(view, attribute, None if absent else segment[name])
        return segment, view

    def _arguments(self, event: Event, given: tuple[Value, ...]) -> Values:
        arguments = {
            p.name: zero(p.type) if p.default is None else p.default for p in event.parameters
        }
        for parameter, value in zip(event.parameters, given, strict=False):
            arguments[parameter.name] = value
            if value not in bounds(parameter.type):
                words = f"{event.name} came with {parameter.name}={value}, outside {parameter.type}"
                self._misuse(event, words)
        return arguments

    def _misuse(self, event: Event, words: str) -> None:
        self._findings.append(Unmet(EVENTS_ARE_DUE, words, str(event.span)))

    def _note(self, name: str, text: str | None, arguments: Values) -> None:
        happening = Happening(name, text, arguments, self._inputs.values)
        self._effects.setdefault(name, []).append(happening)

    def _send(self, **given: Any) -> None:
        self.sending = self._slots(given)
        self._note(st.SEND, None, self.sending)
        self._host.send(**{key: value for key, value in given.items() if key not in self._ghosts})
        self.sending = None
        self._inputs.after(st.SEND)

    def _signal(self, text: str) -> None:
        self._note(st.SIGNAL, text, {})
        self._host.signal(text)
        self._inputs.after(st.SIGNAL)

    def _make_go_between(self) -> object:
        """The host as the rules see it."""

        def effect(method: str, name: str, text: str | None, *keys: str) -> Handler:
            def carry_out(*values: Value) -> None:
                self._note(name, text, dict(zip(keys, values, strict=True)))
                getattr(self._host, method)(*values)
                self._inputs.after(name)

            return carry_out

        def reader(name: str) -> property:
            def read(_: object) -> object:
                self.reads[name] += 1
                return self._inputs.read(name)

            return property(read)

        methods: dict[str, Handler] = {
            "send": self._send,
            "signal": self._signal,
            "hold": effect("hold", st.HOLD, None),
            "rule": lambda *firing: self._fired.append(Firing(*firing)),
            "unmet": lambda *clause: self._findings.append(Unmet(*clause)),
        }
        for name, method in self._checked.ACTIONS.items():
            keys = (parameter.name for parameter in self.spec.actions[name].parameters)
            methods[method] = effect(method, name, None, *keys)
        for name, stem in self._checked.TIMERS.items():
            methods[f"start_{stem}"] = effect(f"start_{stem}", st.START, name, st.DURATION)
            methods[f"stop_{stem}"] = effect(f"stop_{stem}", st.STOP, name)
        members: dict[str, object] = {name: staticmethod(call) for name, call in methods.items()}
        members |= {attribute: reader(name) for name, attribute in self._checked.INPUTS.items()}
        return type("GoBetween", (), members)()

    def _make_tcb_type(self) -> type:
        """A TCB that tells of each assignment to a field that some input follows."""

        def announcing(name: str) -> property:
            slot = getattr(self._checked.Tcb, self._checked.FIELDS[name])

            def assign(tcb: object, value: Value) -> None:
                slot.__set__(tcb, value)
                if tcb is self._tcb:
                    self._inputs.after(name)

            return property(slot.__get__, assign)

        followed = {name for given in self.spec.inputs.values() for name in given.follows}
        members = {self._checked.FIELDS[name]: announcing(name) for name in followed}
        return type("Tcb", (self._checked.Tcb,), {"__slots__": (), **members})
