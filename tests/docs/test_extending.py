"""The page that goes from an empty folder to an option on the wire."""

import re

from tests.docs.test_manual import BLOCK, PATIENTLY, shell
from tests.support.namespace import require_tun
from tests.support.specs import ROOT


def test_every_step(tmp_path):
    require_tun()
    page = (ROOT / "docs/extending.md").read_text("utf-8")
    for verb, name, _, text in BLOCK.findall(page):
        if verb in ("write", "append"):
            with (tmp_path / name).open(verb[0]) as file:
                file.write(text)
        elif verb == "serve":
            serve, fetch, dump = text.splitlines()
            script = f"{serve}\n{fetch} {PATIENTLY}\nkill $!; wait\nPATH=$PATH:/usr/sbin\n{dump}"
            done = shell(script, tmp_path, prefix=("unshare", "-n"))
            ours = re.findall(r"IP 192\.0\.2\.2\.80 > .*Flags \[[^R].*", done.stdout)
            assert "option 253" in done.stdout
            assert len(ours) >= 3 and all("253 0x1234" in line for line in ours)
        else:
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                done = shell(command, tmp_path)
                assert (done.returncode, shown.strip() in done.stdout) == (
                    int("not-inductive" in shown),
                    True,
                ), done.stdout + done.stderr


def test_what_is_wrong_with_an_input_or_a_host_is_said_at_once(tmp_path):
    (tmp_path / "raises.py").write_text("import tcpstack\n1 / 0\n")
    (tmp_path / "empty.py").write_text("")
    for options, message in {
        "--input rto": "--input takes NAME=VALUE",
        "--input rtto=5": "no input 'rtto'; did you mean rto?",
        "--host absent.py": "cannot read absent.py",
        "--host raises.py": "raises.py:2: ZeroDivisionError",
        "--host empty.py": "neither a `class Host` nor a `class Controller`",
    }.items():
        done = shell(f"tcpspec check tcp793 {options}", tmp_path)
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr
