"""The `diagram` command."""

from __future__ import annotations

import json
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tcpspec.cli.arguments import DEFAULT_SPEC, Amendments, NoCache, SpecArgument
from tcpspec.errors import UsageError, printable, suggest
from tcpspec.files import write_whole

if TYPE_CHECKING:
    from tcpspec.model.edges import Edge
    from tcpspec.model.spec import Spec

SUFFIXES = (".svg", ".png", ".pdf", ".dot", ".mmd", ".json")


def diagram(
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help=f"Ends in {' '.join(SUFFIXES)}"),
    ],
    spec: SpecArgument = DEFAULT_SPEC,
    everything: Annotated[
        bool,
        typer.Option("--all", help="Fold nothing away: show resets, aborts, timeouts and loops."),
    ] = False,
    state: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this state, with all its exits.")
    ] = None,
    handler: Annotated[
        str | None,
        typer.Option(metavar="EVENT", help="A flow chart of this event's steps; add --state."),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="SPEC", help="Mark the differences from this spec.")
    ] = None,
    header: Annotated[
        bool, typer.Option("--header", help="Draw the packet's layout: its header and options.")
    ] = False,
    amendments: Amendments = None,
    no_cache: NoCache = False,
) -> None:
    """Draw the state diagram that a spec's rules make, or its packet.

    Example: tcpspec diagram tcp793 -o tcp793.svg
    """
    from tcpspec.cli.specs import cache_folder, load_spec

    cache = cache_folder(no_cache)
    format_ = _format(output)
    if against is not None and (state is not None or handler is not None):
        raise UsageError("--against compares whole diagrams; leave out --state and --handler")
    if handler is not None and format_ == "json":
        raise UsageError("a flow chart has no JSON form; choose another format")
    if header and (everything or (state, handler, against) != (None, None, None)):
        raise UsageError(
            "--header draws the packet; leave out --all, --state, --handler, --against"
        )
    loaded = load_spec(spec, amendments)
    _require(loaded, "state", state, loaded.states)
    _require(loaded, "event", handler, loaded.events)
    if header:
        content = _header(loaded, format_)
    elif against is not None:
        content = _comparison(load_spec(against), loaded, everything, format_, cache)
    elif handler is not None:
        content = _flow_chart(loaded, handler, state, format_, cache)
    else:
        content = _states(loaded, state, everything, format_, cache)
    write_whole(output, content)


def write_diagram(spec: Spec, path: Path) -> None:
    """The default state diagram, in the format that the path's suffix names."""
    from tcpspec.cli.specs import cache_folder

    write_whole(path, _states(spec, None, False, _format(path), cache_folder()))


def edges_of(spec: Spec, cache: Path | None, loops: bool = False) -> tuple[Edge, ...]:
    """A small spec has its loops in any case."""
    from tcpspec.check.cache import Cache
    from tcpspec.check.edges import find_edges
    from tcpspec.check.fingerprints import Fingerprints
    from tcpspec.check.smt.solver import Undecided
    from tcpspec.cli.specs import checked_source, source_key
    from tcpspec.cli.terminal import err, progress
    from tcpspec.model.edges import is_small

    loops = loops or is_small(spec)

    def find() -> tuple[Edge, ...]:
        with progress() as show:
            return find_edges(spec, checked_source(spec), show, cache=Cache(cache), loops=loops)

    try:
        # The text does not say which amendments were applied.
        return Cache(cache).remember(
            lambda: f"edges {loops} {Fingerprints(spec).whole} {spec.layout} {source_key(spec)}",
            find,
        )
    except Undecided:
        err.print(printable(f"error: Z3 could not decide which edges {spec.name} has"))
        raise typer.Exit(3) from None


def _format(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise UsageError(f"cannot tell a format from {path}; end it in {', '.join(SUFFIXES)}")
    return path.suffix.lower()[1:]


def _require(spec: Spec, what: str, name: str | None, known: Collection[str]) -> None:
    if name is not None and name not in known:
        hint = suggest(name, known) or f"it has {', '.join(known)}"
        raise UsageError(printable(f"{spec.name} has no {what} `{name}`; {hint}"))


def _json(value: object) -> bytes:
    return (json.dumps(value, indent=2) + "\n").encode()


def _states(
    spec: Spec, state: str | None, everything: bool, format_: str, cache: Path | None
) -> bytes:
    from tcpspec.render.diagram import draw, states, wording

    found = edges_of(spec, cache, loops=everything or format_ == "json")
    edges = [edge for edge in found if state in (None, edge.source)]
    if format_ == "json":
        return _json(wording.edges_json(spec, edges))
    if state is not None:
        return draw(states.exits_diagram(spec, edges, state), format_)
    return draw(states.state_diagram(spec, edges, everything), format_)


def _header(spec: Spec, format_: str) -> bytes:
    from tcpspec.render.diagram import header

    if spec.wire is None:
        raise UsageError(printable(f"{spec.name} has no layout to draw; give it a `wire` block"))
    if format_ not in header.FORMATS:
        raise UsageError(f"a layout has no .{format_} form; choose {', '.join(header.FORMATS)}")
    return header.draw(spec.title, spec.wire, format_)


def _flow_chart(
    spec: Spec, handler: str, state: str | None, format_: str, cache: Path | None
) -> bytes:
    from tcpspec.render.diagram import draw, flow

    edges = edges_of(spec, cache) if state else ()
    return draw(flow.flow_chart(spec, edges, spec.events[handler], state), format_)


def _comparison(old: Spec, new: Spec, everything: bool, format_: str, cache: Path | None) -> bytes:
    from tcpspec.cli.diff import compare_specs
    from tcpspec.model.edges import is_small
    from tcpspec.render.diagram import against, draw

    loops = everything or format_ == "json" or is_small(old) or is_small(new)
    compared = against.compare(old, edges_of(old, cache, loops), new, edges_of(new, cache, loops))
    behaviour = compare_specs(old, new, cache)
    if format_ == "json":
        return _json(against.difference_json(old, new, compared, behaviour))
    return draw(against.difference_diagram(old, new, compared, behaviour, everything), format_)
