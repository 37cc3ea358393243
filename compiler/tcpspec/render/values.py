"""Concrete values in a line of text."""

from tcpspec.model import statements as st
from tcpspec.model.outcome import Values
from tcpspec.model.spec import Spec, is_set
from tcpspec.model.types import Value, show


def changed_fields(spec: Spec, fields: Values, usual: Values, ghosts: bool = True) -> str:
    """The fields that are set, and are not as in `usual`."""
    bits = {is_set(name) for name in spec.fields}
    shown = [
        f"{name}={show(value, spec.fields[name].type)}"
        for name, value in fields.items()
        if name not in bits
        and (ghosts or not spec.fields[name].ghost)
        and fields.get(is_set(name), True)
        and (value != usual[name] or not usual.get(is_set(name), True))
    ]
    return " ".join(shown) or "nothing differs"


def input_change(spec: Spec, name: str, value: Value, after: st.Statement) -> str:
    cause = after.name if isinstance(after, st.Effect) else after.span.one_line
    return f"{name} becomes {show(value, spec.inputs[name].type)} after `{cause}` ({after.span})"
