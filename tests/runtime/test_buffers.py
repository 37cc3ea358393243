from hypothesis import given
from hypothesis import strategies as st

from tcpstack.buffers import ReceiveBuffer, SendBuffer

SIZES = st.lists(st.tuples(st.integers(0, 5000), st.floats(0, 1), st.floats(0, 1)), max_size=20)


@given(SIZES, st.randoms(use_true_random=True))
def test_send_buffer_acts_as_one_string(steps, random):
    buffer, model = SendBuffer(), b""
    for size, start, release in steps:
        data = random.randbytes(size)
        buffer.append(data)
        model += data
        offset = int(start * len(model))
        if length := random.randint(0, len(model) - offset):
            assert buffer.peek(offset, length) == model[offset : offset + length]
        done = int(release**4 * len(model))
        buffer.release(done)
        model = model[done:]
        assert buffer.size == len(model)


@given(SIZES, st.randoms(use_true_random=True))
def test_receive_buffer_acts_as_one_string(steps, random):
    buffer, model = ReceiveBuffer(), b""
    for size, share, _ in steps:
        data = random.randbytes(size)
        buffer.append(data)
        model += data
        limit = int(share**2 * 1.2 * len(model))
        assert buffer.take(limit) == model[:limit]
        model = model[limit:]
        assert buffer.size == len(model)
