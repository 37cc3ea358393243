"""The demo's exchange, and the example in the manual."""

import re

import pytest

from tcpspec.demo import exchange_of_1974
from tcpspec.demo.exchange_of_1974 import can_exchange_letters, exchange_letters
from tcpstack.generated import tcp675, tcp793
from tcpstack.link.memory import Faults
from tests.support.specs import ROOT, bundled


def test_it_knows_which_machines_it_can_run():
    assert can_exchange_letters(tcp675) and not can_exchange_letters(tcp793)


def test_the_default_run_shows_losses_and_the_interrupt():
    exchange = exchange_letters(bundled("tcp675"), tcp675)
    rows = exchange.ladder.rows
    assert exchange.intact and exchange.flushed == (exchange_of_1974.RAMBLING,)
    assert sum(row.origin == "sent" for row in rows) == exchange.packets
    assert sum(row.fate == "lost" for row in rows) == exchange.lost > 0
    assert any("INT" in row.text and "interrupt to user" in str(row.remarks) for row in rows)
    assert rows[-1].states == ("NO-TCB", "NO-TCB")


def test_every_seed_gets_through_though_some_must_open_again():
    faults = Faults(loss=0.4, duplication=0.1, reordering=0.1)
    runs = [exchange_letters(bundled("tcp675"), tcp675, faults, seed) for seed in range(40)]
    assert all(run.intact for run in runs)
    assert any([row.text for row in run.ladder.rows].count("OPEN") > 1 for run in runs)


def test_a_dead_wire_is_not_intact():
    exchange = exchange_letters(bundled("tcp675"), tcp675, Faults(loss=1))
    assert not exchange.intact and exchange.received == ((), ())


def test_the_manual_s_example(capsys: pytest.CaptureFixture):
    page = (ROOT / "docs/rfc675.md").read_text()
    code, output = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == output
