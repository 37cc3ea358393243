"""What explore.html is given. The scripts in this folder are its interface; `browser` runs it."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

from markupsafe import Markup

from tcpspec.model.build import bundled_specs
from tcpspec.model.edges import Edge
from tcpspec.model.final import FinalForms, Listing
from tcpspec.model.results import Report
from tcpspec.model.spec import OUTPUT, Spec
from tcpspec.render.diagram import draw, states
from tcpspec.render.site.explorer.fields import main_fields
from tcpspec.render.site.explorer.links import link_to

__all__ = ["given_to_page", "link_to", "static_files"]

_SCRIPTS = ("dom", "ends", "ladder", "map", "rules", "dialogs", "main")


def static_files() -> dict[str, str]:
    folder = files(__package__)
    scripts = ((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return {
        "explore.js": "\n".join(['"use strict";', *scripts]),
        "explore.css": (folder / "explore.css").read_text("utf-8"),
    }


def given_to_page(
    spec: Spec, edges: Sequence[Edge], report: Report, forms: FinalForms
) -> dict[str, object]:
    links = ((result, link_to(spec, result)) for result in report.results)
    starts = [(result, link) for result, link in links if link]
    comments = {name: f.span.comment for name, f in spec.fields.items() if f.record}
    return {
        "picture": Markup(
            draw(replace(states.state_map(spec, edges), titled=False), "svg").decode()
        ),
        "scenarios": [start for start in starts if start[0].scope == "scenario"],
        "counterexamples": [start for start in starts if start[0].scope != "scenario"],
        "rules": _rules(spec, forms),
        "facts": {
            "include": _included_as(spec),
            "mainFields": main_fields(spec, (r.trace for r, _ in starts if r.trace)),
            "comments": list(comments.items()),
            "scenarios": list(spec.scenarios),
            "lemmas": [name for name, owner in spec.properties.items() if owner.lemma],
            "words": [(name, owner.words) for name, owner in spec.properties.items()],
        },
    }


def _rules(spec: Spec, forms: FinalForms) -> list[Listing]:
    handlers = dict.fromkeys([*spec.events, OUTPUT, "send"])
    return [form for handler in handlers for form in forms.steps_of(handler)]


def _included_as(spec: Spec) -> str:
    """A bundled spec's name, or else that of the file, for a scenario that is saved beside it."""
    path = spec.files[0].path
    assert path is not None
    bundled = bundled_specs().get(spec.name)
    return spec.name if bundled and bundled.resolve() == path.resolve() else path.name
