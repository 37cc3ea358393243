"""The pictures in docs/images. `python -m tests.render.pictures` writes them anew."""

from dataclasses import replace
from functools import cache

from tcpspec.check.edges import find_edges
from tcpspec.cli.specs import checked_source
from tcpspec.model.ladder import ladder_of
from tcpspec.render.diagram import draw, flow, header, states
from tcpspec.render.ladder_svg import ladder_svg
from tests.support.specs import ROOT, bundled, run_check

FOLDER = ROOT / "docs" / "images"


def edges_of(spec, loops=False):
    return find_edges(spec, checked_source(spec), loops=loops)


@cache
def machine(name):
    return bundled(name), edges_of(bundled(name))


def counterexample():
    name = "listener_is_never_lost"
    spec = bundled("tcp793-as-published", "syn_in_window_kills_listener")
    # The other properties and searches have no part in this run, and would only take time.
    searches = {title: search for title, search in spec.searches.items() if search.strays}
    kept = {n: owner for n, owner in spec.properties.items() if n == name or owner.span is None}
    spec = replace(spec, properties=kept, searches=searches)
    [result] = run_check(spec, [name]).results
    assert result.verdict == "violated"
    title = "RFC 793 as published: an old duplicate SYN kills a listener"
    return ladder_svg(ladder_of(spec, result.trace), title).encode()


def close_flow():
    spec = bundled("tcp793")
    return draw(flow.flow_chart(spec, (), spec.events["CLOSE"]), "svg")


def go_back_n():
    spec = bundled(str(ROOT / "examples/go_back_n.spec"))
    return draw(states.state_diagram(spec, edges_of(spec, loops=True)), "svg")


PICTURES = {
    "loops.svg": go_back_n,
    "tcp793.svg": lambda: draw(states.state_diagram(*machine("tcp793")), "svg"),
    "tcp675.svg": lambda: draw(states.state_diagram(*machine("tcp675")), "svg"),
    "listen.svg": lambda: draw(states.exits_diagram(*machine("tcp793"), "LISTEN"), "svg"),
    "header.svg": lambda: header.draw("TCP", bundled("tcp9293").wire, "svg"),
    "close.svg": close_flow,
    "counterexample.svg": counterexample,
}

if __name__ == "__main__":
    for file, make in PICTURES.items():
        (FOLDER / file).write_bytes(make())
