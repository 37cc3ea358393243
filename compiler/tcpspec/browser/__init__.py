"""The back end for a browser: the typed model as data, and a small engine that runs any such model.

`code` and `description` write the data. In engine/, `interpreter.js` mirrors model/interpreter.py,
and `endpoint.js` and `simulation.js` mirror check/runs/. Tests hold them to those, in Chromium.
The rest is the network that a user plays, and runs as links and as scenarios.
"""

import json
from importlib.resources import files

from tcpspec.browser.description import describe
from tcpspec.browser.operators import OPERATORS
from tcpspec.model.spec import Spec

__all__ = ["engine_script"]

_PARTS = ("interpreter", "model", "endpoint", "simulation", "play", "notation", "link", "scenario")


def engine_script(spec: Spec) -> str:
    """One classic script, as a page that is opened from a folder may load no module."""
    table = "".join(f"  {json.dumps(name)}: {source},\n" for name, source in OPERATORS.items())
    data = json.dumps(describe(spec), separators=(",", ":"))
    folder = files(__package__) / "engine"
    return "\n".join(
        [
            '"use strict";',
            f"const OPERATORS = {{\n{table}}};",
            *((folder / f"{part}.js").read_text("utf-8") for part in _PARTS),
            f"const SPEC = readModel({data});\n",
        ]
    )
