"""What is true of a tiny spec, by walking all of its states. It shares only the interpreter."""

from functools import cache
from itertools import combinations, product

from tcpspec.model import statements as st
from tcpspec.model.expr import Scope, variables
from tcpspec.model.interpreter import Run, evaluate, run

FIELD, PEER, SEGMENT, INPUT = Scope.FIELD, Scope.PEER, Scope.SEGMENT, Scope.INPUT
FURTHEST = 4
"""A field that has left its range is followed only this far."""


def frozen(values):
    return tuple(sorted(values.items()))


def reachable(start, successors):
    seen, pending = {start}, [start]
    while pending:
        for state in set(successors(pending.pop())) - seen:
            seen.add(state)
            pending.append(state)
    return seen


def holds(owner, values, effects=()):
    return all(evaluate(clause.condition, values, effects) for clause in owner.clauses)


def shortened(flight):
    """Only the first and last of equal segments, which keeps each order in which two were sent.

    An arrival of one in between would leave no more in flight than an arrival of the first.
    """
    return tuple(n for i, n in enumerate(flight) if n not in flight[:i] or n not in flight[i + 1 :])


class Choosing(Run):
    """Takes the listed options in turn, and then the first; notes those that it passed over."""

    def __init__(self, truth, values, choices):
        super().__init__(values)
        self.truth, self.choices, self.made, self.others = truth, choices, [], []

    def new_inputs(self, statement):
        inputs = self.truth.spec.inputs.values()
        if isinstance(statement, st.Effect):
            changed = [i.name for i in inputs if statement.name in i.changed_by]
        else:
            changed = [i.name for i in inputs if statement.target.name in i.follows]
        options = self.truth.options(self.outcome.fields, self.values[INPUT], changed)
        place = len(self.made)
        if place >= len(self.choices):
            self.others += [[*self.made, other] for other in range(1, len(options))]
        self.made.append(self.choices[place] if place < len(self.choices) else 0)
        return options[self.made[-1]]


class Truth:
    def __init__(self, spec):
        self.spec, self.start = spec, frozen(spec.initial)
        self.steps = cache(self._steps)
        self.false = set()
        """The properties that some run breaks."""
        self.stuck = False
        """Whether some run gets to a state in which the contracts cannot be kept."""
        self.ends = reachable(self.start, self._alone)
        self.pairs = reachable((self.start, self.start, frozenset(), frozenset()), self._together)
        self._search()

    def options(self, fields, inputs, changed, strictly=False):
        """Where no values keep the contracts, they promise nothing."""
        given = self.spec.inputs
        due = [
            i
            for i in given.values()
            if {i.name, *(v.name for v in variables(i.contract))} & {*changed}
        ]
        ranges = (range(given[name].type.high + 1) for name in changed)
        every = [dict(zip(changed, values, strict=True)) for values in product(*ranges)]
        frames = ((new, {FIELD: fields, INPUT: inputs | new}) for new in every)
        kept = [new for new, frame in frames if all(evaluate(i.contract, frame) for i in due)]
        return kept if kept or strictly else every

    def _steps(self, end, event, number):
        found, fields = {}, dict(end)
        for inputs in self.options(fields, {}, list(self.spec.inputs)):
            values = {FIELD: fields, INPUT: inputs, SEGMENT: {"N": number}, Scope.PARAMETER: {}}
            pending = [[]]
            while pending:
                choosing = Choosing(self, values, pending.pop())
                outcome = choosing.of(self.spec.events[event])
                pending += choosing.others
                seen = {**values, FIELD: outcome.fields, Scope.OLD: fields}
                broken = {unmet.property for unmet in outcome.unmet} | {
                    name
                    for name, owner in self._of("endpoint")
                    if event in (owner.events or [event])
                    and not holds(owner, seen, outcome.effects)
                }
                sent = tuple(segment["N"] for segment in outcome.sent)
                found.setdefault((frozen(outcome.fields), sent), set()).update(broken)
        return found

    def _of(self, scope):
        return [
            (name, owner) for name, owner in self.spec.properties.items() if owner.scope == scope
        ]

    def events(self, numbers):
        return [(e, n) for e in self.spec.events for n in (numbers if e == "PACKET" else [0])]

    def _alone(self, end):
        fields = dict(end)
        self.stuck |= not self.options(fields, {}, list(self.spec.inputs), strictly=True)
        self._judge("endpoint", {FIELD: fields}, lambda owner: owner.about_states)
        for event, number in self.events([0, 1]) if fields["n"] <= FURTHEST else ():
            for (after, _), broken in self.steps(end, event, number).items():
                self.false |= broken
                yield after

    def _judge(self, scope, values, applies):
        self.false |= {n for n, o in self._of(scope) if applies(o) and not holds(o, values)}

    def _assumed(self, own, peer, number=None):
        values = {FIELD: dict(own), PEER: dict(peer), SEGMENT: {"N": number}}
        owners = self.spec.assumptions.values()
        return all(holds(o, values) for o in owners if o.in_flight == (number is not None))

    def _together(self, state):
        """Either end may act, so each state is also taken the other way round."""
        own, peer, ours, theirs = state
        if not (self._assumed(own, peer) and self._assumed(peer, own)):
            return
        values = {FIELD: dict(own), PEER: dict(peer)}
        self._judge("pair", values, lambda owner: owner.about_states)
        for number in ours:
            self._judge("pair", values | {SEGMENT: {"N": number}}, lambda owner: owner.in_flight)
        yield peer, own, theirs, ours
        for event, number in self.events(theirs) if dict(own)["n"] <= FURTHEST else ():
            for after, sent in self.steps(own, event, number):
                if self._assumed(after, peer) and self._assumed(peer, after):
                    step = values | {
                        FIELD: dict(after),
                        Scope.OLD: dict(own),
                        SEGMENT: {"N": number},
                    }
                    self._judge("pair", step, lambda owner, e=event: e in (owner.events or ()))
                    mine = frozenset(n for n in {*ours, *sent} if self._assumed(after, peer, n))
                    yield (
                        after,
                        peer,
                        mine,
                        frozenset(n for n in theirs if self._assumed(peer, after, n)),
                    )

    def inductive(self):
        """The endpoint's properties that support each other, over all states in range."""
        states = product(range(2), range(3), (False, True))
        ends = [frozen(dict(zip(("state", "n", "flag"), s, strict=True))) for s in states]
        standing = {name for name, _ in self._of("endpoint")} - self.false
        while True:
            assumed = [o for n, o in self._of("endpoint") if n in standing and o.about_states]
            broken = {
                name
                for end in ends
                if all(holds(owner, {FIELD: dict(end)}) for owner in assumed)
                for event, number in self.events([0, 1])
                for names in self.steps(end, event, number).values()
                for name in names
            }
            if not broken & standing:
                return standing
            standing -= broken

    def _search(self):
        """The runs of the search that only lose a segment, with longer queues than it allows."""
        premise, goal = self.spec.liveness["ends"].leads_to
        inputs = {name: given.examples[0] for name, given in self.spec.inputs.items()}

        @cache
        def perform(end, event, number):
            states, sent, outcome = [], [], None
            while outcome is None or len(states) == 1 or outcome.reply is not None:
                values = {FIELD: dict(states[-1] if states else end), INPUT: inputs}
                outcome = run(
                    self.spec.events["OUTPUT" if states else event],
                    values | {SEGMENT: {"N": number}},
                )
                states.append(frozen(outcome.fields))
                sent += [segment["N"] for segment in outcome.sent]
            return states, tuple(sent)

        def successors(state):
            a, b, waiting, faults = state
            (own, queue, calls), (peer, peers_queue, peers_calls) = a, b
            values = {FIELD: dict(own), PEER: dict(peer)}
            self._judge("searched", values, lambda owner: True)
            waits = (waiting[0] or evaluate(premise, values)) and not evaluate(goal, values)
            back = {FIELD: dict(peer), PEER: dict(own)}
            waiting = waits, (waiting[1] or evaluate(premise, back)) and not evaluate(goal, back)
            if waits and not (queue or calls or peers_queue or peers_calls):
                self.false.add("ends")
            yield b, a, waiting[::-1], faults
            if len(queue) + len(peers_queue) > 5 or dict(own)["n"] > FURTHEST:
                return
            if queue and faults:
                yield (own, queue[1:], calls), b, waiting, 0
            moves = [("PACKET", queue[0], queue[1:], calls)] if queue else []
            for event, number, rest, left in moves + [("GO", 0, queue, calls - 1)] * (calls > 0):
                states, sent = perform(own, event, number)
                for passed in states:
                    self._judge("searched", {FIELD: dict(passed), PEER: dict(peer)}, lambda o: True)
                yield (
                    (states[-1], rest, left),
                    (peer, peers_queue + sent, peers_calls),
                    waiting,
                    faults,
                )

        reachable(((self.start, (), 3), (self.start, (), 1), (False, False), 1), successors)


class TruthOfLink(Truth):
    """For `tiny_link`: each end's segments are kept in the order in which they were sent."""

    def __init__(self, spec):
        self.spec, self.start = spec, frozen(spec.initial)
        self.steps, self.false = cache(self._steps), set()
        reachable((self.start, self.start, (), ()), self._together)

    def _together(self, state):
        own, peer, ours, theirs = state
        values = {FIELD: dict(own), PEER: dict(peer)}
        self._judge("pair", values, lambda owner: owner.about_states)
        for name, owner in self._of("pair"):
            is_of_two = "EARLIER" in owner.span.text
            cases = combinations(ours, 2) if is_of_two else zip(ours, ours, strict=True)
            for earlier, later in cases if owner.in_flight else ():
                two = {Scope.EARLIER: {"N": earlier}, SEGMENT: {"N": later}}
                self.false |= set() if holds(owner, values | two) else {name}
        yield peer, own, theirs, ours
        arrivals = [
            ("PACKET", number, theirs[index:] if "link" in self.spec.assumptions else theirs)
            for index, number in enumerate(theirs)
        ]
        for event, number, left in [("GO", 0, theirs), *arrivals]:
            for after, sent in self.steps(own, event, number):
                step = values | {FIELD: dict(after), Scope.OLD: dict(own), SEGMENT: {"N": number}}
                self._judge("pair", step, lambda owner, e=event: e in (owner.events or ()))
                mine = shortened([n for n in (*ours, *sent) if self._assumed(after, peer, n)])
                yield after, peer, mine, tuple(n for n in left if self._assumed(peer, after, n))
