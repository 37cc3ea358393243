"""The check on saving, and the processes that it takes."""

import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.editor import PATIENCE, Editor
from tests.support.specs import SMALL, write

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def descendants(pid):
    found = []
    with suppress(OSError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            found += map(int, (task / "children").read_text().split())
    return [*found, *(below for child in found for below in descendants(child))]


def alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def is_check(pid):
    with suppress(OSError):
        return b"check_process" in Path(f"/proc/{pid}/cmdline").read_bytes()
    return False


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def start_check(editor, path):
    editor.log.clear()
    editor.save(path)
    editor.until(lambda: f"checking {path.name}" in editor.log)
    eventually(lambda: any(map(is_check, descendants(editor.process.pid))))
    return descendants(editor.process.pid)


def test_saving_a_chapter_marks_the_guilty_line_until_it_is_mended(tmp_path):
    """There is no workspace folder, and columns count octets."""
    head, _, rules = SMALL.partition("on SEND")
    write(tmp_path, head + 'include "rules/all.spec"', "main.spec")
    wrong = "on SEND" + rules.replace("goto IDLE", 'signal "né" goto BUSY')
    editor = Editor(encoding="utf-8")
    editor.open(path := Path(write(tmp_path.resolve(), wrong, "rules/all.spec")))
    editor.until(lambda: editor.diagnostics.get(path) == [])
    editor.save(path)
    marks = editor.until(lambda: editor.marks(path))
    ((text, said),) = marks
    assert (text, "busy_has_timer" in said) == ("goto BUSY", True)

    editor.diagnostics.clear()
    editor.replace(path, "on SEND", "# Two more\n# lines.\non SEND")
    assert editor.until(lambda: editor.marks(path)) == marks

    editor.replace(path, '"né" goto BUSY', '"né" goto IDLE')
    editor.save(path)
    editor.until(lambda: editor.progress == ["begin", "end"] * 2)
    assert editor.marks(path) == []
    passed, _, total, *_ = editor.log[-1].removeprefix("main.spec: ").split()
    assert passed == total != "0"
    editor.quit()


@linux
def test_a_check_holds_nothing_up_and_ends_when_it_is_stale_or_unwanted(tmp_path):
    editor = Editor(tmp_path)
    editor.open(path := tmp_path.resolve() / "mine.spec", SMALL)
    for ending in (lambda: editor.replace(path, "for 100", "for 200"), editor.quit):
        processes = start_check(editor, path)
        os.kill(processes[0], signal.SIGSTOP)  # Now it would take for ever.
        assert "tries: 0..3" in editor.hover(path, "tr‸ies <- 0")
        ending()
        eventually(lambda: not any(map(alive, processes)))  # noqa: B023
        if ending != editor.quit:
            editor.until(lambda: "mine.spec: cancelled" in editor.log)


@linux
def test_a_check_that_dies_is_no_pass_and_a_server_that_dies_leaves_nothing(tmp_path):
    editor = Editor(tmp_path)
    editor.open(path := tmp_path.resolve() / "mine.spec", 'include "tcp793"')
    os.kill(start_check(editor, path)[0], signal.SIGKILL)
    assert "no verdict" in editor.until(lambda: editor.marks(path))[0][1]
    processes = start_check(editor, path)
    editor.process.kill()
    eventually(lambda: not any(map(alive, processes)))
    assert editor.ended() == (-signal.SIGKILL, "")
