"""Compiled rules, driven with the spec's own names. The caller brings the compiled source."""

import linecache
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Environment, Firing, Happening, Outcome, Unmet, Values
from tcpspec.model.segments import has
from tcpspec.model.spec import Spec
from tcpspec.model.types import Value, zero


def load_module(name: str, source: str) -> ModuleType:
    module, filename = ModuleType(name), f"<compiled {name}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    exec(compile(source, filename, "exec"), vars(module))
    return module


class Machine:
    """Runs one event at a time, like `interpreter.run`. Ghosts change only in a checked build."""

    def __init__(self, spec: Spec, source: str) -> None:
        self.spec = spec
        self.module = load_module(spec.name, source)
        self.inputs_read: set[str] = set()
        """The inputs that the latest event asked for."""
        self._outcome = Outcome({})
        self._inputs: Values = {}
        self._host = self._make_host()

    def run(self, event: str, values: Environment) -> Outcome:
        module, signature = self.module, self.spec.events[event]
        tcb = self._tcb(values[Scope.FIELD])
        self._outcome = outcome = Outcome(dict(values[Scope.FIELD]))
        self._inputs, self.inputs_read = values[Scope.INPUT], set()
        arguments: list[object] = [values[Scope.PARAMETER][p.name] for p in signature.parameters]
        if signature.has_segment:
            arguments = [self._segment(values[Scope.SEGMENT])]
        reply = module.EVENTS[event][tcb.state](tcb, self._host, *arguments)
        if reply is not None:
            self._record(st.RETURN, reply, {})
        for name, attribute in module.FIELDS.items():
            outcome.fields[name] = getattr(tcb, attribute)
        return outcome

    def is_due(self, fields: Values, segment: Values) -> bool:
        """Whether a held segment's turn has come."""
        return bool(self.module.is_due(self._tcb(fields), self._segment(segment)))

    def _tcb(self, fields: Values) -> Any:
        tcb = object.__new__(self.module.Tcb)
        for name, attribute in self.module.FIELDS.items():
            setattr(tcb, attribute, fields[name])
        return tcb

    def _segment(self, slots: Values) -> SimpleNamespace:
        format_ = self.spec.segment
        values = {
            attribute: slots[name]
            if not format_.fields[name].optional or slots[has(name)]
            else None
            for name, attribute in self.module.SEGMENT_FIELDS.items()
        }
        ctl = sum(1 << bit for bit, flag in enumerate(format_.flags) if slots[has(flag)])
        return SimpleNamespace(ctl=ctl, **values)

    def _record(self, name: str, text: str | None, arguments: Values) -> None:
        self._outcome.effects.append(Happening(name, text, arguments))

    def _send(self, ctl: int = 0, **given: Value | None) -> None:
        format_ = self.spec.segment
        slots: dict[str, Value] = {
            has(flag): bool(ctl >> bit & 1) for bit, flag in enumerate(format_.flags)
        }
        for name, field in format_.fields.items():
            value = given.get(self.module.SEGMENT_FIELDS.get(name))
            slots[name] = zero(field.type) if value is None else value
            if field.optional:
                slots[has(name)] = value is not None
        self._record(st.SEND, None, slots)

    def _make_host(self) -> object:
        def recorder(name: str, text: str | None, *keys: str) -> Callable[..., None]:
            return lambda *values: self._record(name, text, dict(zip(keys, values, strict=True)))

        def reader(name: str) -> property:
            def read(_: object) -> Value:
                self.inputs_read.add(name)
                return self._inputs[name]

            return property(read)

        methods: dict[str, Callable[..., None]] = {
            "send": self._send,
            "hold": recorder(st.HOLD, None),
            "signal": lambda text: self._record(st.SIGNAL, text, {}),
            "rule": lambda *firing: self._outcome.fired.append(Firing(*firing)),
            "unmet": lambda *clause: self._outcome.unmet.append(Unmet(*clause)),
        }
        for name, method in self.module.ACTIONS.items():
            methods[method] = recorder(
                name, None, *(p.name for p in self.spec.actions[name].parameters)
            )
        for name, stem in self.module.TIMERS.items():
            methods[f"start_{stem}"] = recorder(st.START, name, st.DURATION)
            methods[f"stop_{stem}"] = recorder(st.STOP, name)
        members: dict[str, object] = {name: staticmethod(call) for name, call in methods.items()}
        members |= {attribute: reader(name) for name, attribute in self.module.INPUTS.items()}
        return type("RecordingHost", (), members)()
