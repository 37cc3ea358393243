"""The compiled machines that come with the bundled specs, for as long as they are current."""

from importlib import import_module, util
from pathlib import Path
from types import ModuleType

_CHECKOUT = Path(__file__).resolve().parents[3]
_CLONING_SECONDS = 2
"""A fresh clone writes its files in any order, but within this."""


def precompiled(spec: str) -> ModuleType | None:
    """None for any other spec, and in a checkout whose specs were edited since `make generated`."""
    name = f"tcpstack.generated.{spec}"
    found = util.find_spec(name) if spec.isalnum() else None
    if found is None or found.origin is None:
        return None
    if (_CHECKOUT / "compiler/tcpspec").is_dir():
        sources = [*_CHECKOUT.glob("tcp793.spec"), *_CHECKOUT.glob("spec/**/*.spec")]
        edited = max((source.stat().st_mtime for source in sources), default=0)
        if edited > Path(found.origin).stat().st_mtime + _CLONING_SECONDS:
            return None
    return import_module(name)
