from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tcpspec.render.diagram import flow, place, states
from tcpspec.render.diagram.geometry import Box, points_on
from tcpspec.render.diagram.graph import CAUSE, NAME, Caption, Graph, Line, Link, Node
from tcpspec.render.diagram.grid import on_grid
from tests.render.pictures import edges_of, machine
from tests.support.specs import ROOT, bundled, small


def overlaps(placement):
    """Of boxes and labels with each other, and with lines."""
    boxes = [box for _, box in placement.boxes]
    boxes += [arrow.label for arrow in placement.arrows if arrow.label and not arrow.on_shaft]
    found = [pair for pair in combinations(boxes, 2) if pair[0].gap(pair[1]) < 0]
    for arrow in placement.arrows:
        dots = [Box.spanning([point]) for point in points_on(arrow.curve)]
        found += [(arrow.link, b) for b in boxes if any(b.gap(dot) < -1.5 for dot in dots)]
    return found


@pytest.mark.parametrize("name", ["tcp793", "tcp675"])
def test_a_bundled_diagram_fits_its_rows_without_an_overlap(name):
    assert overlaps(on_grid(states.state_diagram(*machine(name)))) == []


def test_an_overlap_would_be_seen():
    placement = place(states.state_diagram(*machine("tcp675")))
    first, *rest = placement.arrows
    moved = first._replace(label=Box.around(rest[0].curve[0], (20, 20)))
    assert len(overlaps(replace(placement, arrows=(moved, *rest)))) >= 2


def test_no_other_view_has_an_overlap():
    spec, edges = machine("tcp793")
    views = [
        replace(states.state_diagram(spec, edges), rows=()),
        states.state_diagram(spec, edges, everything=True),
        states.exits_diagram(spec, edges, "SYN-RECEIVED"),
        flow.flow_chart(spec, edges, spec.events["OPEN"]),
    ]
    assert [overlaps(place(view)) for view in views] == [[]] * len(views)


def test_opening_is_at_the_top_and_the_paths_differ_in_more_than_colour():
    graph = states.state_diagram(*machine("tcp793"))
    downwards = [name for name, box in sorted(place(graph).boxes, key=lambda pair: pair[1].top)]
    assert downwards[:2] == ["CLOSED", "LISTEN"]
    assert set(downwards[-2:]) == {"TIME-WAIT", "CLOSED"}
    pens = {link.pens[0] for link in graph.links}
    assert len({(pen.width, pen.dashes) for pen in pens}) == len(pens) == 3


NAMES = "ABCDEF"


@settings(max_examples=15)
@given(st.lists(st.permutations(NAMES).map(lambda p: tuple(p[:2])), unique=True, max_size=9))
def test_any_graph_is_drawn_whole_and_a_grid_never_overlaps(pairs):
    nodes = {name: Node(name, (Line(name, NAME),)) for name in NAMES}
    links = tuple(Link(a, b, (Caption((Line(a + b * 8, CAUSE),)),)) for a, b in pairs)
    graph = Graph("", nodes, links, rows=(("A",), ("B", "C", "D"), ("E", "F")))
    if placement := on_grid(graph):
        assert overlaps(placement) == []
    placement = placement or place(graph)
    boxes = dict(placement.boxes)
    assert tuple(arrow.link for arrow in placement.arrows) == links
    for arrow in placement.arrows:
        assert abs(boxes[arrow.link.source].gap(Box.spanning([arrow.curve[0]]))) < 3
        assert abs(boxes[arrow.link.target].gap(Box.spanning([arrow.tip]))) < 3


def test_a_flow_chart_for_one_state_has_only_what_can_run_there():
    spec, edges = machine("tcp793")
    listening = flow.flow_chart(spec, edges, spec.events["SEGMENT"], "LISTEN")
    assert all(step.startswith("listen_") for step in listening.hubs[1:])
    opening = flow.flow_chart(spec, edges, spec.events["SEGMENT"], "SYN-RECEIVED")
    assert {"check_sequence", "check_fin"} <= set(opening.hubs)
    lines = {line.text for node in opening.nodes.values() for line in node.lines}
    assert 'signal "connection refused"' in lines
    assert "notice_repeated_fin" not in lines


@pytest.mark.parametrize("name", ["tcp675", str(ROOT / "tests/check/cases/go_back_n.spec")])
def test_loops_and_their_labels_keep_clear(name):
    graph = states.state_diagram(bundled(name), edges_of(bundled(name), loops=True), True)
    assert sum(link.source == link.target for link in graph.links) >= 3
    assert overlaps(place(graph)) == []


def test_a_flow_chart_tells_a_sequence_from_a_choice_and_names_ghosts(tmp_path):
    more = """
    fields past { ghost seen: 0..* = 0 }
    on PACKET {
        step note { if SEG.ACK { seen <- seen + 1 } }
        step tidy {
            if tries == 1 { tries <- 2 }
            if tries == 1 { tries <- 3 } else { tries <- 0 }
            stop RESEND
        }
    }
    """
    spec = small(tmp_path, more)
    chart = flow.flow_chart(spec, (), spec.events["PACKET"])
    spokes = [link for link in chart.links if link.source == "tidy"]
    captions = [line.text for link in spokes for line in link.captions[0].above]
    assert captions == ["if tries == 1", "then if tries == 1", "else", "then"]
    onwards = {(k.source, k.target) for k in chart.links if k.source not in chart.hubs}
    assert onwards == {("take_data 1", "take_data 2"), ("tidy 3", "tidy 4")}
    assert [line.text for line in chart.nodes["note 1"].lines] == ["only ghosts change: seen"]
    assert overlaps(place(chart)) == []
