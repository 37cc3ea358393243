"""No capture makes the checker raise, and none makes it grow without bound."""

import gc
import gzip
import io
import json
import sys
from itertools import islice
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.conform import interleaved
from tcpspec.conform import CaptureFile, Selection, check, checker, segments, sent_text
from tcpspec.errors import UsageError
from tcpspec.render.capture_json import JsonReport
from tcpspec.render.capture_report import Tally, result_lines
from tcpspec.render.sequence_plot import sequence_plot
from tests.conform.faults import CONCERNS, VIOLATIONS
from tests.conform.test_files import HEADERS, V4, V6, mapped, pcapng
from tests.conform.test_tunnels import ETHERNET, WRAPPINGS, wrapped
from tests.support.captures import pcap, rules, script

SMALL = script("a S 0 =0 ts=1 perm=1; b S. 0 1 ts=1 ws=2; a . 1 1 len=9 sack=3-4; b R 1 =0")
FILES = [
    pcap(V4),
    pcap(V6),
    gzip.compress(pcap(SMALL), mtime=0),
    pcapng(SMALL, [HEADERS["VLAN"], HEADERS["NFLOG"], HEADERS["PPP"]]),
    *(
        pcap(mapped(SMALL, lambda frame, header=header: bytes(header(0x800)) + frame), link)
        for link, header in HEADERS.values()
    ),
    *(pcap(wrapped(SMALL, name, 20), ETHERNET) for name in WRAPPINGS),
]
EXCHANGES = [each[0] for each in (*CONCERNS.values(), *VIOLATIONS.values())]


def report_everything(data):
    """Each frame is a segment, a fragment of one, or skipped."""
    tcp, parts = rules("tcp9293"), []
    file = CaptureFile(io.BytesIO(data), "test", parts.append)
    found = segments(file, tcp.codec, parts.append)
    results = list(check(tcp, found, Selection(ladder=True, plot=True)))
    parts.clear()
    report = JsonReport(Tally(()), parts.append)
    for result in results:
        report.add(result)
        assert all(result_lines(result))
        if result.plot:
            ElementTree.fromstring(sequence_plot(result, result.plot))
    report.finish("", file.reading, [])
    assert len(json.loads("".join(parts), parse_constant=pytest.fail)["connections"]) == len(
        results
    )
    return sum(each.segments for each in results) + file.skipped.total(), file.frames


@given(
    st.sampled_from(FILES),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 3), st.binary(max_size=4)), max_size=9),
)
def test_a_mutated_file_gives_results_or_a_usage_error(data, changes):
    damaged = bytearray(data)
    for at, cut, octets in changes:
        at %= len(damaged)
        damaged[at : at + (len(octets) if cut else 1)] = octets
    try:
        accounted, frames = report_everything(bytes(damaged))
    except UsageError as error:
        assert str(error).startswith("test ")
    else:
        assert frames - 2 <= accounted <= frames


@given(st.lists(st.sampled_from(EXCHANGES), min_size=1, max_size=2), st.randoms())
def test_faults_in_any_order_and_at_any_times_are_reported(exchanges, random):
    frames = script(";".join(exchanges), idents=True)
    for _ in range(random.randrange(6)):
        _, frame = frames[random.randrange(len(frames))]
        at = random.randrange(len(frames))
        frames[at : at + random.randrange(2)] = [(random.choice([0, frames[at][0], 9999]), frame)]
    assert report_everything(pcap(frames)) == (len(frames), len(frames))


@pytest.mark.parametrize(("pairs", "one_way"), [(1, False), (10**9, False), (10**9, True)])
def test_memory_is_flat(pairs, one_way, monkeypatch):
    monkeypatch.setattr(checker, "LINGERING", 60)
    monkeypatch.setattr(sent_text, "_SWEEP", 2**17)
    monkeypatch.setattr(sent_text, "_BUDGET", 2**18)
    frames = (each for each in interleaved(pairs) if not one_way or each[29] == 1)
    data = pcap(((n / 5e4, each) for n, each in enumerate(islice(frames, 4000))), ETHERNET)
    tcp, sizes = rules("tcp9293"), []

    def measured(found):
        for segment in found:
            if segment.frame % 370 == 0:
                gc.collect()  # Also empties the interpreter's free lists.
                sizes.append(sys.getallocatedblocks() - before)
            yield segment

    gc.collect()
    gc.freeze()
    before = sys.getallocatedblocks()
    try:
        found = segments(CaptureFile(io.BytesIO(data), "test", print), tcp.codec, print)
        assert sum(each.segments for each in check(tcp, measured(found))) == 4000
    finally:
        gc.unfreeze()
    assert max(sizes[7:]) < 1.2 * max(sizes[:5])
