"""asyncio on kernel sockets says what asyncio on the stack must do."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import trustme
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.runtime.oracle.behaviours import BEHAVIOURS
from tests.runtime.oracle.worlds import MOVES, Kernel, Stacks, make_move

ROOT = Path(__file__).parents[2]


@cache
def interpreters():
    """Each supported CPython that is on the path or known to pyenv, by its version."""
    folders = [Path(folder) for folder in os.get_exec_path()]
    folders += Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob("versions/*/bin")
    folders += Path(sys.base_prefix).parent.glob("3.*/bin")
    found = {sys.version_info[1]: sys.executable}
    for minor in range(11, 20):
        for program in (folder / f"python3.{minor}" for folder in folders):
            if minor not in found and os.access(program, os.X_OK):
                tried = subprocess.run([program, "-c", "import ssl"], capture_output=True)
                found |= {} if tried.returncode else {minor: program}
    return found


@pytest.fixture(scope="module", params=[min, max], ids=["oldest", "newest"])
def observations(request, tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("tls"), trustme.CA()
    authority.issue_cert("test").private_key_and_cert_chain_pem.write_to_path(folder / "ours")
    authority.cert_pem.write_to_path(folder / "authority")
    python = interpreters()[request.param(interpreters())]
    done = subprocess.run(
        [python, "-m", "tests.runtime.oracle.behaviours", folder / "ours", folder / "authority"],
        env=os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'runtime'}"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", BEHAVIOURS)
def test_the_stack_behaves_as_the_kernel_does(observations, name):
    on_the_kernel, on_the_stack = observations[name]
    assert on_the_stack == on_the_kernel


class BothEnds(RuleBasedStateMachine):
    """One connection in each world, and the same moves on both."""

    def __init__(self):
        super().__init__()
        self.ends = {world: world.run(world.pair()) for world in (Kernel(), Stacks())}

    @initialize(keeps_open=st.tuples(st.booleans(), st.booleans()))
    def choose_what_an_end_of_stream_does(self, keeps_open):
        for ends in self.ends.values():
            ends[0].keeps_open, ends[1].keeps_open = keeps_open

    @rule(end=st.integers(0, 1), move=st.sampled_from(MOVES), size=st.sampled_from([1, 0, 3000]))
    def move(self, end, move, size):
        text = os.urandom(size)
        for world, ends in self.ends.items():
            world.run(make_move(world, ends[end], move, text))

    @invariant()
    def both_worlds_tell_the_same_story(self):
        kernel, stacks = ([[e.story for e in ends], w.reports] for w, ends in self.ends.items())
        assert stacks == kernel

    def teardown(self):
        for world in self.ends:
            world.close()


TestBothEnds = BothEnds.TestCase
TestBothEnds.settings = settings(stateful_step_count=10, max_examples=4 * settings().max_examples)
