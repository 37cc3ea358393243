"""Which program the VS Code extension starts. VS Code and its client library are stand-ins."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.specs import ROOT, write

pytestmark = pytest.mark.skipif(not shutil.which("node"), reason="needs node")


def activate_and_restart(root, setting="", trusted=True):
    workspace = json.dumps({"root": str(root), "setting": setting, "trusted": trusted})
    command = ["node", Path(__file__).with_name("host.js"), ROOT / "editors", workspace]
    return json.loads(subprocess.check_output(command))


def test_the_setting_comes_first_then_the_venv_then_the_path(tmp_path):
    assert activate_and_restart(tmp_path) == ["tcpspec lsp", "stop"] * 2
    program = write(tmp_path, "", ".venv/bin/tcpspec")
    assert activate_and_restart(tmp_path)[0] == f"{program} lsp"
    assert activate_and_restart(tmp_path, "bin/mine")[0] == f"{tmp_path}/bin/mine lsp"
    assert "tcpspec.path" in activate_and_restart(tmp_path, "missing")[0]


def test_nothing_runs_in_a_folder_that_is_not_trusted(tmp_path):
    assert activate_and_restart(tmp_path, trusted=False) == []
