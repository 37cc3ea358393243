"""Bundled rules under the watcher of the trials, for tests that drive a stack themselves."""

from functools import cache

from tcpspec.check.trials.clauses import Rulebook
from tcpspec.check.trials.watcher import Watcher
from tcpspec.cli.specs import checked_source
from tcpspec.model.machine import load_module
from tests.support.specs import bundled


def _fail(unmet):
    raise AssertionError(unmet)


@cache
def with_contracts(name):
    """It raises if an input or an endpoint property fails. `reads` counts each input's readings."""
    spec = bundled(name)
    watcher = Watcher(Rulebook(spec), load_module(name, checked_source(spec)), _fail)
    watcher.module.reads = watcher.reads
    return watcher.module
