"""A requirement that read a def or a constant of the rules would follow them into any mistake."""

import re

import pytest

from tests.support.specs import bundled

NAME = re.compile(r"[A-Za-z][\w.]*")


def names_in(text):
    return {re.sub(r"^[AB]\.", "", name) for name in NAME.findall(text)}


def reads(spec, text):
    """The defs and constants in the text, and those in every version of them."""
    versions = {d.name: [d.span] for d in spec.definitions if d.kind in ("def", "const")}
    for change in spec.changes:
        if change.kind in ("def", "const") and "inherited" in change.span.text:
            versions[change.name].append(change.original)
    found, pending = set(), [text]
    while pending:
        for name in names_in(pending.pop()) & versions.keys() - found:
            found.add(name)
            pending += [span.one_line for span in versions[name]]
    return found


def requirements(spec):
    for name, owner in (spec.properties | spec.assumptions).items():
        if owner.span and not owner.lemma:
            text = owner.span.one_line
            for clause in owner.clauses:
                if clause.convention:
                    text = text.replace(clause.span.one_line, "")
            required = [clause.span.one_line for clause in owner.clauses if not clause.convention]
            yield name, " ".join([text, *required]) if required else ""
    yield from ((name, claim.claim.one_line) for name, claim in spec.liveness.items())
    yield from (("transitions", transition.span.one_line) for transition in spec.transitions)


@pytest.mark.parametrize("name", ["tcp793", "tcp9293"])
def test_no_requirement_reads_a_def_of_the_rules(name):
    spec = bundled(name)
    of_rules = {d.name for d in spec.definitions if "/promises/" not in d.span.file.name}
    shared = {
        (owner, read) for owner, text in requirements(spec) for read in reads(spec, text) & of_rules
    }
    assert shared == set()
