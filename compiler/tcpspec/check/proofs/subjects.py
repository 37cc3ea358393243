"""What an obligation is about, in an order that no line number affects; and its cache key."""

from collections.abc import Iterator

from tcpspec.check.fingerprints import first_places
from tcpspec.check.proofs.obligations import (
    Claim,
    Obligation,
    claim_of,
    range_claim,
    required_claim,
    unbounded_fields,
)
from tcpspec.check.workers import Workbench
from tcpspec.model import statements as st
from tcpspec.model.properties import IN_RANGE, Property
from tcpspec.model.spec import Spec
from tcpspec.source import Span


def _owners(spec: Spec, obligation: Obligation) -> Iterator[Property]:
    """The properties that it assumes or tries."""
    for owner in spec.properties.values():
        if owner.scope == obligation.scope:
            if owner.events is None or obligation.event in owner.events:
                yield owner
        elif owner.scope == "endpoint" and owner.about_states:
            yield owner


def claims(spec: Spec, obligation: Obligation) -> list[Claim]:
    found = [claim_of(p.name, clause) for p in _owners(spec, obligation) for clause in p.clauses]
    if obligation.scope == "endpoint":
        statements = st.walk(spec.events[obligation.event].body)
        found += [required_claim(s) for s in statements if isinstance(s, st.Require)]
        found += [range_claim(name, field) for name, field in spec.fields.items()]
        found += [range_claim(f"SEG.{name}", part) for name, part in spec.segment.fields.items()]
    return found


def arms(spec: Spec, obligation: Obligation) -> list[Span]:
    tests = (s for s in st.walk(spec.events[obligation.event].body) if isinstance(s, st.If))
    return [span for test in tests for span in (test.span, test.else_span) if span]


def key(bench: Workbench, obligation: Obligation) -> str:
    spec, prints, dropped = bench.spec, bench.fingerprints, obligation.dropped
    subjects = claims(spec, obligation)
    parts = (
        prints.data,
        prints.event(spec.events[obligation.event]),
        obligation.scope,
        obligation.state,
        [
            (prints.of(owner), owner.name in obligation.trusted)
            for owner in _owners(spec, obligation)
        ],
        first_places([*subjects, *arms(spec, obligation)]),
        [place for place, claim in enumerate(subjects) if claim in dropped],
        sorted(unbounded_fields(dropped)),
        any(claim.property == IN_RANGE for claim in dropped),
        sorted(bench.watched.items()),
    )
    return repr(parts)
