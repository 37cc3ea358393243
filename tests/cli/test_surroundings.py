"""Locales, pipes and folders that are not as they should be."""

import os
import subprocess
import sys

import pytest

from tcpspec.cli.specs import load_spec
from tcpspec.errors import UsageError
from tcpspec.files import require_writable, write_whole
from tcpspec.model import build
from tests.support.commands import tcpspec
from tests.support.specs import write

FAILING = "states X\n# Caf\u00e9 \u6f22\ninvariant never: false\n"


def test_words_that_the_locale_lacks_are_escaped(tmp_path):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = tcpspec("check", write(tmp_path, FAILING), env=environment)
    assert r"Caf\xe9 \u6f22" in done.stdout


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_is_no_verdict(tmp_path, options):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "tcpspec", "check", write(tmp_path, FAILING), *options]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert (done.returncode, "Error" in done.stderr) == (141, False)


def test_a_bad_folder_for_traces_is_refused_before_the_check(tmp_path):
    spec = write(tmp_path, FAILING)
    done = tcpspec("check", spec, "--traces", f"{spec}/below")
    assert (done.returncode, done.stdout) == (2, "")
    assert "test.spec is not a folder" in done.stderr
    require_writable(tmp_path / "not/yet/made")


def test_a_folder_is_not_written_over(tmp_path):
    with pytest.raises(UsageError, match="it is a folder"):
        write_whole(tmp_path, "text")


@pytest.mark.parametrize("given", ["mine", "mine/test"])
def test_a_near_miss_of_a_path_is_named(tmp_path, given):
    write(tmp_path / "mine", FAILING)
    with pytest.raises(UsageError, match=r"did you mean `.*mine/test\.spec`"):
        build.load(str(tmp_path / given))


def test_a_copy_with_a_bundled_name_is_pointed_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, FAILING, "tcp793.spec")
    assert "LISTEN" in load_spec("tcp793").states
    assert "say tcp793.spec" in capsys.readouterr().err


def test_version():
    assert tcpspec("--version").stdout.startswith("tcpspec 0.")
