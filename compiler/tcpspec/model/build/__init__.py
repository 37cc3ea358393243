"""The type checker: parse trees in, a `Spec` out.

`declarations` applies the amendments. `data` then fills a `Context` with the names, `events` lowers
the rules, and `claims` and `scripts` do the properties and the runs.
"""

from collections.abc import Collection

from tcpspec.errors import UsageError
from tcpspec.model.build import claims, data, events, scripts
from tcpspec.model.build.context import Context
from tcpspec.model.build.declarations import collect
from tcpspec.model.build.unused import unused_names
from tcpspec.model.spec import Definition, Spec
from tcpspec.syntax.includes import bundled_specs, locate, read_program

__all__ = ["bundled_specs", "load"]


def load(spec: str, amendments: Collection[str] | None = None) -> Spec:
    """The spec at a path or with a bundled name. `amendments` keeps only those named ones."""
    program = read_program(locate(spec))
    declared = collect(program.declarations, amendments)
    if not declared.lists["states"]:
        raise UsageError(f"{spec} declares no states; a spec needs a line like `states IDLE, BUSY`")
    context = Context(declared)
    data.declare(context)
    context.raise_errors()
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
        send_steps=tuple(step.node.span for step in declared.steps_of("send")),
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
        warnings=(*unused_names(program.declarations), *context.unspoken_texts()),
    )
