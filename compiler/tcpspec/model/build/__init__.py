"""The type checker: parse trees in, a `Spec` out.

`declarations` applies the amendments. `data` then fills a `Context` with the names, `wire` adds the
packet's layout, `events` lowers the rules, and `claims` and `scripts` do the properties and runs.
"""

from collections.abc import Collection
from contextlib import suppress

from tcpspec.errors import UsageError
from tcpspec.model.build import claims, data, events, scripts, wire
from tcpspec.model.build.context import Context
from tcpspec.model.build.declarations import collect
from tcpspec.model.build.unused import unused_names
from tcpspec.model.spec import Definition, Spec
from tcpspec.syntax.includes import Program, bundled_specs, locate, read_program

__all__ = ["build_program", "bundled_specs", "load", "load_bases"]


def load(spec: str, amendments: Collection[str] | None = None) -> Spec:
    """The spec at a path or with a bundled name. `amendments` keeps only those named ones."""
    return build_program(spec, read_program(locate(spec)), amendments)


def load_bases(spec: str, amendments: Collection[str] | None = None) -> list[Spec]:
    """The whole specs that an edition includes, each as it stands alone."""
    bases = []
    for path in read_program(locate(spec)).bases:
        program = read_program(path)
        known = {node[0].text for node in program.declarations if node.kind == "amendment"}
        # A file with the states may be only the first chapter of a spec.
        with suppress(UsageError):
            chosen = None if amendments is None else known.intersection(amendments)
            bases.append(build_program(str(path), program, chosen))
    return bases


def build_program(spec: str, program: Program, amendments: Collection[str] | None) -> Spec:
    declared = collect(program.declarations, amendments)
    if not declared.lists["states"]:
        raise UsageError(f"{spec} declares no states; a spec needs a line like `states IDLE, BUSY`")
    context = Context(declared)
    data.declare(context)
    context.raise_errors()
    wire.declare(context)
    transitions = claims.transitions(context)
    rules = events.lower(context)
    properties, assumptions = claims.safety(context)
    liveness = claims.liveness(context)
    scenarios = scripts.scenarios(context)
    searches = scripts.searches(context, scenarios)
    layout = claims.layout(context)
    context.raise_errors()
    titles = declared.lists["protocol"]
    return Spec(
        name=program.entry.stem,
        title=titles[-1][0].text if titles else program.entry.stem,
        files=tuple(program.files),
        states=context.state_type.members,
        fields=context.fields,
        timers=context.timers,
        segment=context.segment,
        inputs=context.inputs,
        actions=context.actions,
        events=rules,
        send_steps=tuple(
            step.node.span for handler in ("send", "sent") for step in declared.steps_of(handler)
        ),
        definitions=tuple(
            Definition(kind, name, entry.node.span)
            for kind in ("const", "type", "group", "def", "proc")
            for name, entry in declared.named[kind].items()
        ),
        transitions=transitions,
        properties=properties,
        assumptions=assumptions,
        liveness=liveness,
        scenarios=scenarios,
        searches=searches,
        layout=layout,
        amendments=tuple(declared.amendments),
        changes=tuple(declared.changes),
        warnings=(
            *unused_names(program.declarations),
            *context.unspoken_texts(),
            *wire.unplaced(context),
        ),
        wire=context.wire,
    )
