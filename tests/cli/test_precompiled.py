"""Rules that were edited in a checkout are the ones that run."""

import os
import time

from tcpspec.cli import precompiled as module


def test_an_edit_in_the_checkout_sets_the_committed_machine_aside(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_CHECKOUT", tmp_path)
    (tmp_path / "compiler/tcpspec").mkdir(parents=True)
    (spec := tmp_path / "tcp793.spec").touch()
    os.utime(spec, (0, 0))
    assert module.precompiled("tcp793").NAME == "tcp793"
    os.utime(spec, (time.time() + 10,) * 2)
    assert module.precompiled("tcp793") is None


def test_other_specs_have_none():
    assert [module.precompiled(name) for name in ("tcp793.spec", "mine", "__init__")] == [None] * 3
