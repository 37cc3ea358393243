"""A user's own inputs and actions, and the guard that keeps their faults to one connection.

The rules of an extended spec see a `_Face` in place of the stack's host. So the user's names never
meet the stack's own, and a bundled spec pays nothing for any of this.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

from tcpstack.errors import Breach, SetupError
from tcpstack.tcp.connection import Connection
from tcpstack.tcp.host import ACTIONS, INPUTS, Host
from tcpstack.tcp.rules import Packet, Rules, Table
from tcpstack.tcp.terms import Value, checked, parameters_of, parsed

# The stack sizes its buffers by these, so the rules must not hear anything else.
_OPTIONS = ("send_buffer", "receive_buffer")
_ARGUMENTS_GIVEN = {"SEND": 3, "RECEIVE": 1, "CLOSE": 0, "ABORT": 0, "STATUS": 0, "ICMP-ERROR": 3}


class Extension:
    """The base of a class that gives a spec the inputs and actions that the stack lacks.

    There is one object for each connection, made when the rules first need it. An input is an
    attribute, a property or a method, and an action is a method; each has the spec's name in lower
    case. None of them may make a user call.
    """

    class Shared:
        """There is one of these for each stack. A subclass may have its own."""

    # Both are set before `__init__` runs.
    shared: Any
    connection: Connection

    @property
    def segment(self) -> Packet:
        """The one that the rules are handling, in an event that brings one."""
        return self.connection.host.segment


class _Face:
    __slots__ = ("__host__", "__known__", "__own__")

    def __init__(self, host: Host) -> None:
        self.__host__ = host
        self.__known__: dict[str, int] = {}  # the user's inputs, as this event has read them
        self.__own__: Any = None


class Supplier:
    """Finds, for each name in the rules, who answers it: the user, the stack, or a default."""

    def __init__(self, rules: Rules, inputs: Mapping[str, Value], own_type: type | None) -> None:
        self._rules, self._module, self._own_type = rules, rules.module, own_type
        module = rules.module
        # Modules of the first release give only each input's largest value.
        self._terms: dict[str, tuple[str, int | None, tuple[str, ...] | None]] = {
            name: (f"0..{module.INPUT_MAXIMA.get(name, 0)}", None, None)
            for name in module.INPUTS.values()
        }
        self._terms |= getattr(module, "INPUT_TERMS", {})
        self._contracts = getattr(module, "INPUT_CONTRACTS", {})
        self._constants = dict(self._constant(name, value) for name, value in inputs.items())
        self._check_calls()
        members: dict[str, Any] = {a: self._input(name, a) for name, a in module.INPUTS.items()}
        members |= {method: self._action(name, method) for name, method in module.ACTIONS.items()}
        self.lists = {
            f"list_{name}": self._list(name, widths)
            for name, (_, widths) in rules.codec.PACKET_LISTS.items()
            if name != "sack"
        }
        """Methods for the host, which `send` calls."""
        self.is_needed = any(members.values()) or bool(self.lists)
        timers = [f"{verb}_{stem}" for stem in module.TIMERS.values() for verb in ("start", "stop")]
        for name in (*members, *timers, "send", "signal", "hold", "rule"):
            members[name] = members.get(name) or property(attrgetter(f"__host__.{name}"))
        self._face_type = type("Face", (_Face,), {"__slots__": (), **members})
        try:
            self._shared = getattr(own_type, "Shared", Extension.Shared)()
        except Exception as error:
            raise SetupError(f"the host's `Shared` raised {error!r}") from error

    # Who answers

    def _constant(self, name: str, value: Value) -> tuple[str, int]:
        known = self._module.INPUTS
        if name not in known:
            from difflib import get_close_matches  # It is slow to import.

            near = get_close_matches(str(name), known, 1)
            hint = f"did you mean {near[0]}?" if near else f"it has {', '.join(known)}"
            raise SetupError(f"{self._rules.name} has no input {name!r}; {hint}")
        if known[name] in _OPTIONS:
            raise SetupError(f"{name} is an option of the stack, and cannot be set as an input")
        try:
            return known[name], parsed(self._terms[known[name]][0], value)
        except ValueError as error:
            raise SetupError(f"the input {name} {error}") from None

    def _check_calls(self) -> None:
        for event, given in _ARGUMENTS_GIVEN.items():
            for name, _, default in parameters_of(self._module, event)[given:]:
                if default is None:
                    raise SetupError(
                        f"the stack cannot give {event} of {self._rules.name} its `{name}`; "
                        "give that a default, or declare a call of your own"
                    )

    def _has(self, name: str, in_instances: bool = False) -> bool:
        own = self._own_type
        if own is None or name in _OPTIONS:
            return False
        if hasattr(own, name) and not hasattr(Extension, name):
            return True
        return in_instances and any(
            name in vars(each).get("__annotations__", ())
            or name in getattr(getattr(each.__init__, "__code__", None), "co_names", ())  # type: ignore[misc]
            for each in own.__mro__
        )

    def _input(self, name: str, attribute: str) -> property | None:
        type_, default, changed_by = self._terms[attribute]
        fixed = self._constants.get(attribute)
        if fixed is None and not self._has(attribute, in_instances=attribute not in INPUTS):
            if attribute in INPUTS:
                return None
            if (fixed := default) is None:
                raise SetupError(
                    f"{self._rules.name} has the input {name}: {type_}, which the stack does not "
                    f"provide; give it a value with --input {name}=VALUE (in Python, "
                    f"`inputs={{{name!r}: VALUE}}`), a default in the spec (`input {name}: "
                    f"{type_} = VALUE`), or an attribute `{attribute}` in the `class Host` of "
                    "--host FILE.py"
                )
        text, contract = self._contracts.get(attribute, ("", None))

        def fetch(face: _Face) -> int:
            if fixed is not None:
                return fixed
            value = self._call(face, f"the input {name}", lambda own: _value_of(own, attribute))
            try:
                return checked(type_, value)
            except ValueError as error:
                raise Breach(f"the input {name} {error}") from None

        def read(face: _Face) -> int:
            known, tcb = face.__known__, face.__host__.tcb
            # A contract reads its own input, and may read others whose contracts read this one.
            if (reading := f"{attribute} is being read") in known:
                return known[attribute]
            known[reading] = True
            try:
                if (
                    changed_by is None
                    or attribute not in known
                    or (contract and not contract(tcb, face))
                ):
                    known[attribute] = fetch(face)
                    if contract and not contract(tcb, face):
                        value = known.pop(attribute)
                        raise Breach(f"the input {name} is {value}, which breaks `{text}`")
            finally:
                del known[reading]
            return known[attribute]

        return property(read if contract or fixed is None else fetch)

    def _action(self, name: str, method: str) -> Callable[..., None] | None:
        ours, theirs = method in ACTIONS, self._has(method)
        if ours and not theirs:
            return None
        if not theirs:
            raise SetupError(
                f"{self._rules.name} has the action {name}, which the stack does not provide; "
                f"write `def {method}(self, ...)` in the `class Host` of a file, and give "
                "--host FILE.py (in Python, `host=Host`)"
            )
        # The proofs take an input to keep its value through any action that is not listed for it.
        stale = [a for a, (_, _, by) in self._terms.items() if {"*", method} & {*(by or ())}]

        def act(face: _Face, *arguments: int) -> None:
            if ours:
                getattr(face.__host__, method)(*arguments)
            self._call(face, f"the action {name}", lambda own: getattr(own, method)(*arguments))
            for attribute in stale:
                face.__known__.pop(attribute, None)

        return act

    def _list(self, name: str, widths: tuple[int, ...]) -> Callable[[Host, int], Any]:
        method = f"list_{name}"
        if not self._has(method):
            raise SetupError(
                f"{self._rules.name} sends the list `{name}`; write `def {method}(self, count)` in "
                "the `class Host` of a file, and give --host FILE.py (in Python, `host=Host`)"
            )

        def items(host: Host, count: int) -> list[tuple[int, ...]]:
            found = self._call(
                host.face, method, lambda own: [*map(tuple, getattr(own, method)(count))]
            )
            if len(found) != count or any(
                [*map(type, item)] != [int] * len(widths) for item in found
            ):
                raise Breach(f"{method} must give {count} tuples of {len(widths)} integers")
            return list(found)

        return items

    def _call(self, face: _Face, what: str, use: Callable[[Any], Any]) -> Any:
        try:
            if face.__own__ is None:
                assert self._own_type is not None
                own: Any = object.__new__(self._own_type)
                own.shared, own.connection = self._shared, face.__host__.connection
                own.__init__()
                face.__own__ = own
            return use(face.__own__)
        except Exception as error:
            raise Breach(f"{what} raised {error!r}") from error

    # Running the rules

    def guard(self, event: str, table: Table) -> Table:
        """Handlers that end the connection if the user's code, or the spec, breaks its terms."""

        def handle(tcb: Any, host: Host, *arguments: Any) -> Any:
            face: Any = host
            if self.is_needed:
                face = host.face = host.face or self._face_type(host)
                face.__known__.clear()
            try:
                return table[tcb.state](tcb, face, *arguments)
            except Breach as breach:
                if (connection := getattr(host, "connection", None)) is not None:
                    connection.breached(breach)
                return f"error: {breach}"

        return (handle,) * len(table)


def _value_of(own: object, attribute: str) -> object:
    value = getattr(own, attribute)
    return value() if callable(value) else value
