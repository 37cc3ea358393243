"""The stack's own StreamReader and large writes, which must behave as asyncio's."""

import asyncio
from random import Random
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcpstack.aio import simulation
from tcpstack.aio.streams import StreamReader
from tests.runtime.test_asyncio import DATA, connected, simulated

CALLS = st.sampled_from(["pieces", "data", "read", "readexactly", "readline", "at_eof"])


async def play(reader, steps):
    """What each call gives, and how the transport is paused meanwhile."""
    transport, random, results, waiting = Mock(), Random(0), [], None
    reader.set_transport(transport)

    async def read(call, size):
        try:
            results.append(await getattr(reader, call)(*[size] * (call != "readline")))
        except (ValueError, asyncio.IncompleteReadError) as error:
            results.append(type(error))

    for call, size in steps:
        data = bytes(random.choices(b"abcdefgh\n", k=size + 1))
        if call == "pieces" and isinstance(reader, StreamReader):
            reader.feed_pieces([data[: size // 2], memoryview(data)[size // 2 :]])
        elif call in ("pieces", "data"):
            reader.feed_data(data)
        elif call == "at_eof":
            results.append(reader.at_eof())
        elif waiting is None or waiting.done():
            waiting = asyncio.create_task(read(call, size))
        await asyncio.sleep(0)
        results.append(len(transport.method_calls))
    reader.feed_eof()
    await (waiting or asyncio.sleep(0))
    return [*results, await reader.read(), reader.at_eof()]


@given(st.lists(st.tuples(CALLS, st.integers(0, 6000)), max_size=15))
def test_the_reader_answers_as_asyncios(steps):
    async def main():
        loop = asyncio.get_running_loop()
        ours = await play(StreamReader(3000, loop), steps)
        assert ours == await play(asyncio.StreamReader(3000, loop), steps)
        assert {type(result) for result in ours} <= {bytes, int, bool, type}

    simulation.run(main())


@simulated
async def test_a_reader_that_resumes_hears_of_an_end_that_came_meanwhile(a, b):
    _, writer, reader, _writer = await connected(a, b)
    writer.write(DATA[:140_000])
    await asyncio.sleep(1)
    writer.write_eof()
    await asyncio.sleep(1)
    assert await reader.read() == DATA[:140_000]


@simulated
async def test_large_writes_in_a_row_make_full_segments(a, b):
    _, writer, reader, _writer = await connected(a, b)
    writer.write(DATA)
    await reader.readexactly(len(DATA))  # The window is wide now.
    before, mss = a.counters["segments_sent"], writer.get_extra_info("connection").tcb.snd_mss
    for _ in range(5):
        writer.write(DATA[: 50 * mss + 1])
    assert await reader.readexactly(5 * (50 * mss + 1)) == 5 * DATA[: 50 * mss + 1]
    assert a.counters["segments_sent"] - before <= 5 * 50 + 2


@simulated
async def test_large_writes_leave_before_an_abort(a, b):
    _, writer, reader, _writer = await connected(a, b)
    writer.write(DATA)
    await reader.readexactly(len(DATA))
    await asyncio.sleep(0.1)
    before = a.counters["segments_sent"]
    writer.write(b"x")
    writer.write(bytes(70_000))
    writer.transport.abort()
    assert a.counters["segments_sent"] - before > 70_000 / 1500
    with pytest.raises(ConnectionResetError):
        await reader.read()
