"""bench.toolchain makes its large spec from the text of tcp793, and must keep up with it."""

from bench.toolchain.enlarge import enlarged
from tests.support.specs import bundled, load_text


def test_two_copies_of_tcp793_are_a_spec(tmp_path):
    assert len(load_text(tmp_path, enlarged(2)).states) == 2 * len(bundled("tcp793").states)
