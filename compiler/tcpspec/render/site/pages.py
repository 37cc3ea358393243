"""Which pages a site has, and what each template is given."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.resources import files

import jinja2
from markupsafe import Markup

from tcpspec.model.edges import Edge
from tcpspec.model.final import FinalForms, final_forms
from tcpspec.model.results import Report, Verdict
from tcpspec.model.spec import Spec
from tcpspec.model.types import show
from tcpspec.render.diagram import flow, header, states, wording
from tcpspec.render.site import explorer, views
from tcpspec.render.site.addresses import Addresses, with_citations
from tcpspec.render.site.highlight import Highlighter
from tcpspec.render.site.musts import Must

GENERATOR = '<meta name="generator" content="tcpspec">'
"""In every page, so that a later run can tell the pages that it may replace."""

_STATIC = ("style.css", "stepper.js")

Page = tuple[str, str, dict[str, object]]
"""A file's name, its template, and what that is given."""


def build_site(
    spec: Spec, edges: Sequence[Edge], report: Report, engine: str, musts: Sequence[Must] = ()
) -> dict[str, str]:
    """The text of each file, by name. `engine` is the script that runs the spec in a browser."""
    addresses, forms = Addresses(spec), final_forms(spec)
    changes = [edge for edge in edges if not edge.is_loop]
    templates = _templates(spec, changes, report, addresses, forms)
    chapters = _chapters(spec, musts)
    templates.globals.update(chapters=chapters, musts=musts)
    pages: list[Page] = [(name, name, {}) for name in chapters]
    pages[0][2]["picture"] = views.picture(states.state_diagram(spec, edges), addresses, spec)
    pages[1][2].update(explorer.given_to_page(spec, edges, report, forms))
    pages += _details(spec, edges, report, addresses)
    static = files(__package__) / "static"
    fixed = {name: (static / name).read_text("utf-8") for name in _STATIC}
    return {"engine.js": engine, **fixed, **explorer.static_files()} | {
        name: templates.get_template(template).render(given) for name, template, given in pages
    }


def _chapters(spec: Spec, musts: Sequence[Must]) -> dict[str, str]:
    chapters = [
        ("index.html", "Diagram", True),
        ("explore.html", "Explore", True),
        ("states.html", "States and events", True),
        ("data.html", "Data", True),
        ("definitions.html", "Definitions", spec.definitions or spec.send_steps),
        ("properties.html", "Properties", True),
        ("scenarios.html", "Scenarios", spec.scenarios),
        ("amendments.html", "Amendments", spec.amendments or spec.changes),
        ("musts.html", "MUSTs", musts),
        ("sources.html", "Source", True),
    ]
    return {name: title for name, title, wanted in chapters if wanted}


def _details(
    spec: Spec, edges: Sequence[Edge], report: Report, addresses: Addresses
) -> Iterator[Page]:
    everything = views.picture(states.state_diagram(spec, edges, everything=True), addresses, spec)
    yield "edges.html", "edges.html", {"picture": everything}
    for state in spec.states:
        picture = views.picture(states.exits_diagram(spec, edges, state), addresses, spec)
        yield addresses.page("state", state), "state.html", {"state": state, "picture": picture}
    for name, event in spec.events.items():
        if not event.steps:
            continue
        picture = views.picture(flow.flow_chart(spec, (), event), addresses, spec, event)
        yield addresses.page("event", name), "event.html", {"event": event, "picture": picture}
    for result in report.results:
        if result.trace:
            kind = "scenario" if result.scope == "scenario" else "counterexample"
            given = {"result": result, "run": views.run(spec, result.trace)}
            yield addresses.page(kind, result.name), "run.html", given
    for file in spec.files:
        yield addresses.page("source", file.name), "source.html", {"file": file}


def _templates(
    spec: Spec, edges: Sequence[Edge], report: Report, addresses: Addresses, forms: FinalForms
) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(cited=with_citations, in_powers=views.in_powers)
    claims = views.claims(spec, report)
    counts = Counter(result.verdict for result in report.results if result.scope != "scenario")
    templates.globals.update(
        spec=spec,
        edges=edges,
        report=report,
        to=addresses,
        highlight=Highlighter(spec, addresses),
        claims=claims,
        unchecked=sum(claim.result is None for group in claims.values() for claim in group),
        tally={verdict: counts[verdict] for verdict in Verdict if counts[verdict]},
        runs={result.name: result for result in report.results if result.scope == "scenario"},
        layout=spec.wire and Markup(header.draw(spec.title, spec.wire, "svg").decode()),
        records=views.records(spec),
        show=show,
        opening=views.opening,
        cell=partial(views.cell, spec, edges),
        exits=partial(views.exits, spec, edges),
        rules_of=partial(views.rules_of, spec, forms),
        step_form=partial(views.step_form, forms),
        forms=forms,
        link_to=partial(explorer.link_to, spec),
        run_of=partial(views.run, spec),
        trigger=partial(wording.trigger, spec),
        guard=wording.guard,
        deeds=lambda edge: wording.actions(spec, edge) + wording.signals(edge),
    )
    return templates
