import pytest

from tcpspec.errors import UsageError
from tcpspec.render.diagram import states, wording
from tests.render.pictures import edges_of, machine
from tests.support.specs import load_text, small

# RFC 793's Figure 6. Its `snd FIN` carries an ACK, as section 3.9 says; and its `snd ACK` from
# SYN-SENT to SYN-RECEIVED is corrected by RFC 1122 4.2.2.8.
FIGURE_6 = {
    "CLOSED > LISTEN: OPEN passive / create TCB",
    "CLOSED > SYN-SENT: OPEN active / create TCB, snd SYN",
    "LISTEN > CLOSED: CLOSE / delete TCB",
    "LISTEN > SYN-SENT: SEND / snd SYN",
    "LISTEN > SYN-RECEIVED: rcv SYN / snd SYN,ACK",
    "SYN-SENT > CLOSED: CLOSE / delete TCB",
    "SYN-SENT > SYN-RECEIVED: rcv SYN / snd SYN,ACK",
    "SYN-SENT > ESTABLISHED: rcv SYN,ACK / snd ACK",
    "SYN-RECEIVED > ESTABLISHED: rcv ACK / ",
    "SYN-RECEIVED > FIN-WAIT-1: CLOSE / snd FIN,ACK",
    "ESTABLISHED > FIN-WAIT-1: CLOSE / snd FIN,ACK",
    "ESTABLISHED > CLOSE-WAIT: rcv FIN / snd ACK",
    "FIN-WAIT-1 > FIN-WAIT-2: rcv ACK / ",
    "FIN-WAIT-1 > CLOSING: rcv FIN / snd ACK",
    "FIN-WAIT-2 > TIME-WAIT: rcv FIN / snd ACK",
    "CLOSE-WAIT > LAST-ACK: CLOSE / snd FIN,ACK",
    "CLOSING > TIME-WAIT: rcv ACK / ",
    "LAST-ACK > CLOSED: rcv ACK / delete TCB",
    "TIME-WAIT > CLOSED: TIME-WAIT-TIMEOUT / delete TCB",
}

DOOR = """
states SHUT, AJAR, WIDE, JAMMED
type force = gentle | hard
fields door { pushes: 0..3 = 0 }
event PUSH(force: force) from user
on PUSH {
    step budge in SHUT { goto AJAR }
    step swing in AJAR { if force == hard { goto WIDE } }
    step jam { if pushes == 3 { goto JAMMED } }
}
"""


def in_words(spec, edges):
    rows = wording.edges_json(spec, edges)["edges"]
    return {
        f"{e['from']} > {e['to']}: {e['label'].partition(' [')[0]} / {', '.join(e['actions'])}"
        for e in rows
    }


def pairs(links):
    return {(link.source, link.target) for link in links}


def test_tcp793_has_the_edges_and_labels_of_figure_6():
    assert in_words(*machine("tcp793")) >= FIGURE_6


def test_the_default_diagram_has_the_arrows_of_figure_6_and_no_others():
    figure = {tuple(line.partition(":")[0].split(" > ")) for line in FIGURE_6}
    assert pairs(states.state_diagram(*machine("tcp793")).links) == figure


def test_tcp675_has_the_transitions_that_its_rfc_lists():
    spec, edges = machine("tcp675")
    number = ["NO-TCB", "UNSYNC", "SYN-SENT", "SYN-RECEIVED", "ESTABLISHED", "FIN-WAIT"]
    number.append("FIN-RECEIVED")
    links = states.state_diagram(spec, edges).links
    drawn = {f"{number.index(a)}{number.index(b)}" for a, b in pairs(links)}
    assert " ".join(sorted(drawn)) == "01 10 12 13 20 21 24 31 34 35 45 46 50 60"


def test_what_is_folded_is_counted_and_all_shows_it():
    spec, edges = machine("tcp793")
    assert ("ESTABLISHED", "CLOSED") in pairs(edges)
    assert pairs(states.state_diagram(spec, edges, everything=True).links) == pairs(edges)
    [note] = states.state_diagram(spec, edges).notes
    # Section 3.9 also allows an active OPEN in LISTEN, which shares an arrow with SEND.
    assert note.startswith(
        f"{len(edges) - len(FIGURE_6) - 1} edges are folded away: resets; aborts"
    )


def test_a_segment_that_changes_the_state_twice_is_one_edge():
    _, edges = machine("tcp793")
    [edge] = [e for e in edges if (e.source, e.target) == ("FIN-WAIT-1", "TIME-WAIT")]
    assert edge.via == ("FIN-WAIT-2",)
    assert edge.cause.flags == ("FIN", "ACK")
    assert edge.cause.conditions == ("fin_acknowledged",)
    assert "connection established" not in edge.deeds.signals


@pytest.mark.parametrize(
    ("invariant", "can_jam"),
    [
        ("", True),
        ("invariant idle: pushes == 0", False),
        ("invariant wrong: pushes == 0 and state == SHUT", True),
    ],
)
def test_only_a_proved_invariant_rules_an_edge_out(tmp_path, invariant, can_jam):
    edges = edges_of(load_text(tmp_path, DOOR + invariant))
    assert any(edge.target == "JAMMED" for edge in edges) == can_jam


def test_labels_name_arguments_and_conditions(tmp_path):
    edges = {(e.source, *e.via, e.target): e.cause for e in edges_of(load_text(tmp_path, DOOR))}
    assert edges["SHUT", "AJAR"].arguments == ("gentle",)
    assert edges["SHUT", "AJAR", "WIDE"].arguments == ("hard",)
    assert edges["WIDE", "JAMMED"].arguments == ()
    assert edges["WIDE", "JAMMED"].conditions == ("pushes == 3",)


def test_a_protocol_with_kinds_of_message_and_output_rules(tmp_path):
    text = """
    states QUIET, ASKED, DONE
    type kind = ping | pong
    segment { KIND: kind }
    event MESSAGE from network
    on MESSAGE { step hear { if SEG.KIND == ping and state == QUIET { goto ASKED } } }
    output answer in ASKED when true {
        send <KIND=pong>
        goto DONE
    }
    """
    spec = load_text(tmp_path, text)
    assert in_words(spec, edges_of(spec)) == {
        "QUIET > ASKED: rcv KIND=ping / ",
        "ASKED > DONE: output answer / snd KIND=pong",
    }


def test_a_states_only_way_in_is_never_folded(tmp_path):
    spec = small(tmp_path, "layout { fold: SEND, PACKET }")
    assert pairs(states.state_diagram(spec, edges_of(spec)).links) == {("IDLE", "BUSY")}


def test_an_edition_adds_folds_and_replaces_rows(tmp_path):
    first = "layout { row: IDLE row: BUSY fold: SEND }"
    spec = small(tmp_path, first + " layout { row: BUSY, IDLE fold: ACK }")
    hints = [(hint.kind, *hint.names) for hint in spec.layout]
    assert hints == [("fold", "SEND"), ("row", "BUSY", "IDLE"), ("fold", "ACK")]


@pytest.mark.parametrize(
    ("hint", "message"),
    [
        ("row: IDEL", "did you mean `IDLE`"),
        ("omit: IDLE", "takes two states"),
        ("record: nothing_here", "unknown block of fields"),
        ("edge: IDLE, BUSY", "unknown kind of hint"),
    ],
)
def test_a_bad_hint_is_an_error(tmp_path, hint, message):
    with pytest.raises(UsageError, match=message):
        small(tmp_path, f"layout {{ {hint} }}")
