"""The distribution works away from the checkout."""

import os
import subprocess
import sys

import pytest

from tests.support.specs import ROOT, SMALL, write


def run(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.timeout(500)
def test_an_install_from_git_and_a_wheel_each_run_the_demo(tmp_path):
    """One environment serves both, as fetching the dependencies is most of the time."""
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    # No `dot` and no checkout can be found from here.
    environment = {**os.environ, "PATH": str(python.parent), "PYTHONPATH": ""}
    for source in ([f"git+file://{ROOT}"], ["--force-reinstall", "--no-deps", wheel]):
        run(*pip, *source)
        output = run("tcpspec", "demo", cwd=tmp_path, env=environment)
        assert "arrived intact" in output
        assert "<CTL=SYN,ACK>" in output
        assert "the echo came back unchanged" in output or "CI" not in os.environ
        assert "FIN-WAIT-2" in (tmp_path / "tcp793.svg").read_text()
        (tmp_path / "tcp793.svg").unlink()
    run("tcpspec", "docs", write(tmp_path, SMALL), "-o", "site", cwd=tmp_path, env=environment)
    assert {"explore.html", "engine.js"} <= {path.name for path in (tmp_path / "site").iterdir()}
