"""A spec as JSON, which model.js reads."""

from tcpspec.browser.code import Code, number
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Scope, variables
from tcpspec.model.properties import MAX_FIRINGS, OUTPUT_RESTS, Property
from tcpspec.model.segments import SegmentFormat
from tcpspec.model.spec import Event, Input, Spec
from tcpspec.model.types import Enum, Type, bounds

Json = dict[str, object]


def describe(spec: Spec) -> Json:
    code, contracts = Code(), Contracts(spec)
    described: Json = {
        "states": spec.states,
        "fields": [
            {"name": name, "type": _type(f.type), "initial": number(f.initial), "ghost": f.ghost}
            for name, f in spec.fields.items()
        ],
        "segment": _segment(spec.segment),
        "inputs": [_input(given, code, contracts) for given in spec.inputs.values()],
        "events": [_event(event, code) for event in spec.events.values()],
        "properties": [_property(owner, code) for owner in spec.properties.values()],
        "assumptions": [_property(owner, code) for owner in spec.assumptions.values()],
        "overtakenAreGone": spec.overtaken_are_gone,
        "strays": [
            {slot: number(value) for slot, value in segment.items()}
            for search in spec.searches.values()
            for _, segment in search.strays
        ],
        "rest": {"property": OUTPUT_RESTS, "firings": MAX_FIRINGS},
    }
    return described | {"nodes": code.nodes}


def _type(type_: Type) -> Json:
    low, high = (None if b is None else number(b) for b in (bounds(type_).low, bounds(type_).high))
    members = type_.members if isinstance(type_, Enum) else None
    kind = type(type_).__name__.lower()
    return {"kind": kind, "name": str(type_), "low": low, "high": high, "members": members}


def _segment(format_: SegmentFormat) -> Json:
    fields = [
        {
            "name": name,
            "type": _type(field.type),
            "presence": field.presence,
            "optional": field.optional,
            "unseen": field.ghost or field.local,
        }
        for name, field in format_.fields.items()
    ]
    example = {slot: number(value) for slot, value in format_.example({}).items()}
    shown = sorted(format_.shown)
    return {"flags": format_.flags, "fields": fields, "shown": shown, "example": example}


def _input(given: Input, code: Code, contracts: Contracts) -> Json:
    tied = contracts.groups.get(given.name, ())
    return {
        "name": given.name,
        "type": _type(given.type),
        "examples": list(map(number, given.examples)),
        "stride": number(given.stride),
        "contract": code.expression(given.contract),
        "changedBy": sorted([*given.changed_by, *(f"{field} <-" for field in given.follows)]),
        "readBy": [owner.name for owner in contracts.about([given.name])],
        "tied": tied,
        "boundBy": [owner.name for owner in contracts.about(tied)],
    }


def _event(event: Event, code: Code) -> Json:
    parameters = [
        {
            "name": p.name,
            "type": _type(p.type),
            "default": None if p.default is None else number(p.default),
        }
        for p in event.parameters
    ]
    return {
        "name": event.name,
        "source": event.source,
        "parameters": parameters,
        "guard": code.expression(event.guard),
        "body": code.block(event.body),
        "places": [(step.name, str(step.span)) for step in event.steps],
    }


def _property(owner: Property, code: Code) -> Json:
    read = (variable for clause in owner.clauses for variable in variables(clause.condition))
    clauses = [
        {
            "condition": code.expression(clause.condition),
            "clause": clause.span.one_line,
            "place": str(clause.span),
            "convention": clause.convention,
            "ofTwo": clause.of_two,
        }
        for clause in owner.clauses
    ]
    return {
        "name": owner.name,
        "scope": owner.scope,
        "events": None if owner.events is None else sorted(owner.events),
        "inFlight": owner.in_flight,
        "orders": owner.orders,
        "inputs": sorted({v.name for v in read if v.scope in (Scope.INPUT, Scope.INPUT_THEN)}),
        "clauses": clauses,
    }
