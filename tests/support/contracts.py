"""Compiled rules that check each input against its contract in the spec, as they read it."""

from collections import Counter
from functools import cache
from importlib import import_module
from types import ModuleType

from tcpspec.model import build
from tcpspec.model.expr import Scope
from tcpspec.model.interpreter import evaluate
from tcpspec.model.types import bounds


class _View:
    """Attributes, looked up by their names in the spec."""

    def __init__(self, source, attributes):
        self._source, self._attributes = source, attributes

    def __getitem__(self, name):
        return getattr(self._source, self._attributes[name])


@cache
def with_contracts(name):
    """A copy of a bundled module. Its `reads` counts the checks made, by input."""
    inputs = build.load(name).inputs
    module = ModuleType(name)
    vars(module).update(vars(import_module(f"tcpstack.generated.{name}")))
    module.reads = Counter()
    by_attribute = {attribute: inputs[key] for key, attribute in module.INPUTS.items()}

    class Checked:
        def __init__(self, host):
            self.host = host

        def __getattr__(self, attribute):
            value = getattr(self.host, attribute)
            if declared := by_attribute.get(attribute):
                module.reads[declared.name] += 1
                assert isinstance(value, int), (declared.name, value)
                assert value in bounds(declared.type), (declared.name, value)
                values = {
                    Scope.FIELD: _View(self.host.tcb, module.FIELDS),
                    Scope.INPUT: _View(self.host, module.INPUTS),
                }
                assert evaluate(declared.contract, values), declared.contract_text
            return value

    def checked(handler):
        return lambda tcb, host, *arguments: handler(tcb, Checked(host), *arguments)

    module.EVENTS = {event: tuple(map(checked, table)) for event, table in module.EVENTS.items()}
    return module
