"""A spec of any size: copies of tcp793's states, rules and properties of one endpoint.

The copies share the events and the fields, so every handler and every proof sees all of them.
The call NEXT leads from one copy to the next.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from tcpspec.model import build
from tcpspec.syntax.parser import parse
from tcpspec.syntax.tree import Node

_SHARED = ("const", "type", "fields", "segment", "input", "action", "event")
_COPIED = ("states", "group", "def", "proc", "handler", "output", "transitions", "property")
_NAME = re.compile(r'"[^"]*"|#.*|(?:start|stop|started|running) TIME-WAIT|[\w.]+(?:-[A-Z0-9]+)*')


def enlarged(copies: int) -> str:
    spec = build.load("tcp793")
    nodes = [node for file in spec.files for node in parse(file) if not _is_about_a_pair(node)]
    names = {
        *spec.states,
        *spec.properties,
        *(s.name for e in spec.events.values() for s in e.steps),
    }
    names |= {d.name for d in spec.definitions if d.kind in ("group", "def", "proc")}
    names |= {name for node in nodes for name in _clause_names(node)}
    shared = [node for node in nodes if node.kind in _SHARED or _is_on_send(node)]
    own = f"group own = {', '.join(spec.states)}\n" + "\n".join(
        _confined(node) for node in nodes if node.kind in _COPIED and node not in shared
    )

    def copy(text: str, number: int) -> str:
        suffix = f"_{number}" if number else ""

        def rename(word: re.Match[str]) -> str:
            if word[0] in spec.states:
                return word[0] + suffix.replace("_", "-")
            return word[0] + suffix if word[0] in names or word[0] == "own" else word[0]

        return _NAME.sub(rename, text)

    held = next(node for node in shared if node.kind == "event" and node[2].text == "held")
    due = " or ".join(copy(held[3].text, number) for number in range(copies))
    parts = [node.text for node in shared] + [copy(own, number) for number in range(copies)]
    starts = [copy(spec.states[0], number) for number in range(copies)]
    moves = [
        f"step leave_{n} in {a} {{ goto {b} return }}" for n, (a, b) in enumerate(pairwise(starts))
    ]
    parts += ["event NEXT from user", "on NEXT {", *moves, "step stay { } }"]
    parts += [f"transitions {{ {a} -> {b} on NEXT }}" for a, b in pairwise(starts)]
    return "\n".join([*parts, f"amend event {held[0].text} from held when {due}", ""])


def _clause_names(node: Node) -> Iterator[str]:
    if node.kind == "clause":
        yield from (part.text for part in node.parts[:-1] if part.kind == "LOWER")
    for part in node.parts:
        yield from _clause_names(part)


def _is_about_a_pair(node: Node) -> bool:
    return node.kind == "property" and node.children[0] is not None


def _is_on_send(node: Node) -> bool:
    return node.kind == "handler" and node[0].text in ("send", "sent")


def _confined(node: Node) -> str:
    """Its text, with `in own` wherever it would apply in every state."""
    text = node.text
    for position in sorted(_places_for_states(node), reverse=True):
        offset = position - node.span.start
        text = f"{text[:offset]} in own{text[offset:]}"
    return text


def _places_for_states(node: Node) -> Iterator[int]:
    if node.kind == "property" and node.children[4] is None:
        yield (node.children[3] or node[2]).span.end
    if node.kind == "handler":
        everywhere = (step for step in node.parts[1:] if step.children[2] is None)
        yield from ((step.children[1] or step[0]).span.end for step in everywhere)
