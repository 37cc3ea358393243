"""The verdict comes from the rules: our stack runs a broken edition, and each spec judges it."""

from contextlib import suppress
from pathlib import Path

import pytest

from tcpspec.cli.specs import load_machine
from tcpstack.tcp.connection import CallError
from tcpstack.wire.tcp import ACK, FIN, RST, SYN
from tests.support.captures import Tapped, assert_verdicts, explain, judge, script
from tests.support.hosts import PORT, B, decode, drain


def conversation(pair):
    """`a` runs the edition. It refuses a connection, accepts one, and opens one."""
    pair.wire.b.mtu = 1040
    pair.b.open(foreign=("192.0.2.1", 9))
    pair.run(100)
    for opener, listener, address in ((pair.b, pair.a, "192.0.2.1"), (pair.a, pair.b, B)):
        users = [listener.open((None, PORT), active=False), opener.open(foreign=(address, PORT))]
        ours, theirs = users if listener is pair.a else reversed(users)
        ending = ours.close if listener is pair.a else ours.abort
        for act in (
            lambda user=theirs: user.send(bytes(100)),
            lambda user=ours: user.send(bytes(5000)),
            *[lambda user=theirs: drain(user)] * 3,
            ending,
            lambda user=ours: user.send(bytes(10)),
            lambda user=theirs: user.send(bytes(10)),
            theirs.close,
        ):
            pair.run(100)
            with suppress(CallError):
                act()
        pair.run(100)
    return pair.frames


def capture(machine):
    return conversation(Tapped("tcp793", a={"spec": machine}, b={"receive_buffer": 3000}))


def amend_ack(notation):
    return f"amend proc send_ack {{ send {notation} }}"


def amend_syn_ack(notation):
    return f"amend proc send_syn_ack {{ send {notation} }}"


def amend_closed(notation):
    return f"amend step closed {{ if not SEG.RST {{ send {notation} }} return }}"


def is_bare(segment):
    return segment.ctl == ACK and not segment.data


def has(flags):
    return lambda segment: segment.ctl & flags == flags


def after(flags, test):
    """For the segments of one end, in order."""
    seen = []
    return lambda segment: (seen and test(segment)) or seen.extend([1] * has(flags)(segment))


def nth(count, test):
    seen = []
    return lambda segment: test(segment) and (seen.append(1) or len(seen) == count)


# Each has the amendment; what the first wrong segment looks like; the rule that the finding
# names; and whether an ordinary capture, in turn, violates the edition.
EDITIONS = {
    "acknowledges too much": (
        amend_ack("<SEQ=SND.NXT><ACK=RCV.NXT + 1000><CTL=ACK>"), is_bare, "ack", True
    ),
    "acknowledges one too many": (
        amend_ack("<SEQ=SND.NXT><ACK=RCV.NXT + 1><CTL=ACK>"), is_bare, "ack", True
    ),
    "ignores the window": (
        "amend def usable_window = 60_000", nth(4, lambda s: s.data), "text", False
    ),
    "sends after its FIN": (
        "amend step send_closing { queue(length)  send_new_text_late(min(length, 10)) }\n"
        "proc send_new_text_late(n: 0..10) {\n"
        "  send <SEQ=SND.NXT><ACK=RCV.NXT><CTL=ACK><DATA=n>\n}",
        after(FIN, lambda s: s.data), "send_closing", False,
    ),
    "SYN-ACK acknowledges too little": (
        amend_syn_ack("<SEQ=ISS><ACK=IRS><CTL=SYN,ACK>"), has(SYN | ACK), "listen_check_syn", True
    ),
    "SYN-ACK acknowledges too much": (
        amend_syn_ack("<SEQ=ISS><ACK=IRS + 2><CTL=SYN,ACK>"), has(SYN), "listen_check_syn", True
    ),
    "closed port forgets the SYN's length": (
        amend_closed("<SEQ=0><ACK=SEG.SEQ><CTL=RST,ACK>"), has(RST), "closed", True
    ),
    "closed port leaves out the ACK": (amend_closed("<SEQ=0><CTL=RST>"), has(RST), "closed", True),
    "ignores the MSS": (
        "amend proc accept_syn { inherited  SND.MSS <- 1400 }", lambda s: s.data, "text", False
    ),
    "FIN overlaps the data": (
        "amend proc send_fin { send <SEQ=SND.NXT - 1><ACK=RCV.NXT><CTL=FIN,ACK>\n"
        "  fin_sent <- true  sent_fin <- true }",
        has(FIN), "fin", True,
    ),
    "data has no ACK": (
        "amend proc send_new_text(length: 1..65_535) { send <SEQ=SND.NXT><CTL=PSH><DATA=length>\n"
        "  SND.NXT <- SND.NXT + length  unsent <- unsent - length  unacked <- unacked + length }",
        lambda s: s.data, "text", True,
    ),
    "ACK comes from before the SYN": (
        amend_ack("<SEQ=ISS - 5><ACK=RCV.NXT><CTL=ACK>"), is_bare, "ack", True
    ),
    "ABORT resets far ahead": (
        "amend step abort_open { send <SEQ=SND.NXT + 1_000_000><CTL=RST> }",
        nth(2, has(RST)), "abort_open", False,
    ),
}  # fmt: skip


@pytest.fixture(scope="module")
def ordinary():
    frames = capture("tcp793")
    assert_verdicts(judge(frames, "tcp793"), "conforms")
    return frames


def edition(tmp_path, text, base="tcp793"):
    path = tmp_path / "edition.spec"
    path.write_text(f'include "{base}"\n{text}\n')
    return str(path)


@pytest.mark.parametrize("name", EDITIONS)
def test_a_broken_edition(name, tmp_path, ordinary):
    text, is_wrong, rule, is_strict = EDITIONS[name]
    spec = edition(tmp_path, text)
    frames = capture(load_machine(spec))
    ours = [(n, decode(frame)) for n, (_, frame) in enumerate(frames, 1) if frame[15] == 1]
    first_wrong = next(number for number, segment in ours if is_wrong(segment))
    for bundled in ("tcp793", "tcp9293"):
        results = judge(frames, bundled)
        findings = [(f, result.endpoints[f.end]) for result in results for f in result.findings]
        assert findings, explain(results)
        assert (findings[0][0].frame, findings[0][0].rule) == (first_wrong, rule), explain(results)
        assert all(endpoint.startswith("192.0.2.1:") for _, endpoint in findings), explain(results)

    # The other end runs tcp793, so only the edition's own end must conform to it.
    results = judge(frames, spec)
    blamed = [result.endpoints[f.end] for result in results for f in result.findings]
    assert not any(endpoint.startswith("192.0.2.1:") for endpoint in blamed), explain(results)
    assert any(result.findings for result in judge(ordinary, spec)) == is_strict


@pytest.mark.parametrize(
    "text",
    [
        "amend def burst_size = 100",
        "amend def offered_window = min(SEG.WND, 200)",
        "amend def fin_is_next = false",
    ],
)
def test_an_ordinary_capture_violates_a_stricter_edition(text, tmp_path, ordinary):
    assert any(result.findings for result in judge(ordinary, edition(tmp_path, text)))


def test_an_edition_of_tcp9293_decides_the_mss(tmp_path):
    frames = script("a S 0 =0 ts=1; b S. 0 1 ts=1; a . 1 1 len=1460 ts=1")
    assert_verdicts(judge(frames), "violates")
    lenient = edition(tmp_path, "amend def option_space = 0", "tcp9293")
    assert_verdicts(judge(frames, lenient), "conforms")


OWN_OPTIONS = """
input announce: bool example true
segment { MARK: optional 0..65_535  UTO: optional 0..65_535  TWIN: optional 0..65_535 }
wire { option 253 { MARK: 16 }  option 28 { UTO: 16 }  option 254 { TWIN: 16 } }
fields tcb { heard: 0..65_535 = 0 }
amend proc accept_syn { inherited  if SEG has UTO { heard <- SEG.UTO } }
on send {
    step mark cite "RFC 4727 7" { if OUT.SYN { OUT.MARK <- 7 } }
    step offer_timeout cite "RFC 5482 3" {
        if OUT.SYN and announce { OUT.UTO <- min(user_timeout / 1000, 32_767) }
    }
    step mirror cite "RFC 4727 7" { if OUT.SYN and heard > 0 { OUT.TWIN <- heard } }
}
"""
MARK, WRONG_MARK, UTO, TWIN, WRONG_TWIN = "fd040007", "fd040008", "1c040009", "fe040009", "fe040001"


@pytest.fixture(scope="module", params=["tcp793", "tcp9293"])
def with_options(request, tmp_path_factory):
    return edition(tmp_path_factory.mktemp("own"), OWN_OPTIONS, request.param)


@pytest.mark.parametrize(
    ("syn", "answer", "third", "finding"),
    [
        (MARK, MARK, "", None),
        (MARK + UTO, MARK + TWIN, "", None),
        (WRONG_MARK, MARK, "", (1, "mark", "<MARK=7>", "<MARK=8>")),
        (MARK, "", "", (2, "mark", "<MARK=7>", "no MARK")),
        (MARK, MARK, MARK, (3, "mark", "no MARK", "<MARK=7>")),
        (MARK + UTO, MARK + WRONG_TWIN, "", (2, "mirror", "<TWIN=9>", "<TWIN=1>")),
    ],
)
def test_an_editions_own_option_is_compared_with_what_its_rules_send(
    with_options, syn, answer, third, finding
):
    """UTO hangs on an input and an argument of OPEN, so it may be absent or have any value."""
    frames = script(f"a S 0 =0 raw={syn}; b S. 0 1 raw={answer}; a . 1 1 raw={third}; a F. 1 1")
    [result] = judge(frames, with_options)
    found = [(each.frame, each.rule, each.expected, each.seen) for each in result.findings]
    assert found == ([finding] if finding else []), explain([result])
    assert_verdicts(judge(frames), "conforms")


def test_an_option_that_may_answer_the_peers_is_only_a_concern(with_options):
    opening = f"a S 0 =0 raw={MARK}; b S. 0 1 raw={MARK};"
    [result] = judge(script(f"{opening} a . 1 1 raw={UTO}; b . 1 1 raw={TWIN}"), with_options)
    assert [each.frame for each in result.findings] == [3]
    assert [(each.frame, each.kind) for each in result.concerns] == [(4, "own-option")]


def test_the_editions_codec_says_what_is_malformed(with_options):
    frames = script(f"a S 0 =0 raw={MARK}; b S. 0 1 raw={MARK}; a . 1 1 raw=fd030701")
    assert [each.kind for each in judge(frames, with_options)[0].concerns] == ["malformed-option"]
    assert not judge(frames)[0].concerns


def test_the_rules_decide_what_an_echo_is(tmp_path):
    frames = script("a S 0 =0 ts=9000000; b S. 0 1 ts=1 ecr=7")
    assert_verdicts(judge(frames), "violates")
    text = "on send { step no_echo { if OUT has TSval { OUT.TSecr <- OUT.TSecr + 6 } } }"
    assert_verdicts(judge(frames, edition(tmp_path, text, "tcp9293")), "conforms")


def test_an_option_whose_length_comes_from_an_input_may_have_any():
    """The Fast Open example, on a client that has a cookie of eight octets."""
    spec = str(Path(__file__).parents[2] / "examples/fast_open/fast_open.spec")
    cookie = "raw=0101220a1122334455667788"
    opening = f"a S 0 =0 len=9 {cookie}; b S. 0 10;"
    assert_verdicts(judge(script(f"{opening} a . 10 1"), spec), "conforms")
    assert_verdicts(judge(script(f"{opening} a . 10 1 {cookie}"), spec), "violates")
