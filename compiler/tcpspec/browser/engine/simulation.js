// Two ends, with every property watched, as in check/runs/simulation.py and monitor.py.

function unmetClauses(owners, values) {
  return owners.flatMap((owner) =>
    owner.clauses
      .filter(({ ofTwo }) => ofTwo === Boolean(values.earlier))
      .filter(({ condition }) => !condition({ effects: [], ...values }))
      .map(({ clause, place, convention }) => ({
        property: owner.name,
        clause,
        place,
        convention,
      })),
  );
}

class Simulation {
  sent = [[], []];
  /** For each clause that failed, its first failure. */
  violations = [];
  /** The properties that failed only once the run had an excuse. */
  excused = new Set();
  /** Why properties of scope `pair` say nothing of this run: a `cause`, and an assumption's `name`. */
  excuse = null;
  /** The first input that was read with a value that the runtime could not have given. */
  brokenContract = null;
  /** Segments that an assumption has ended for good, each with its name. */
  dead = new Map();
  /** On an ordered link: the first segment of each end that can still arrive. */
  fronts = [0, 0];

  constructor(spec) {
    this.spec = spec;
    this.ends = [0, 1].map((end) => initialEndpoint(spec, end));
    const alone = spec.properties.filter((p) => p.scope === "endpoint" && p.aboutStates);
    this.note([...unmetClauses(alone, { field: spec.initial }), ...this.ofPair(...this.fields)]);
  }

  get fields() {
    return this.ends.map((end) => end.fields);
  }

  copy() {
    return Object.assign(Object.create(Simulation.prototype), this, {
      ends: [...this.ends],
      sent: [...this.sent],
      violations: [...this.violations],
      excused: new Set(this.excused),
      dead: new Map(this.dead),
      fronts: [...this.fronts],
    });
  }

  setInput(end, name, value) {
    this.ends[end] = { ...this.ends[end], inputs: { ...this.ends[end].inputs, [name]: value } };
  }

  /** Returns the events that the move came to, and what they sent and said. */
  play(move) {
    const { end, segment } = move;
    const { endpoint, transitions } = perform(this.spec, this.ends[end], move);
    const outcomes = transitions.map((step) => step.outcome);
    const sent = outcomes.flatMap(sentIn);
    if (move.event === "crash") this.excuse ??= { cause: "crash" };
    if (segment && !this.sent[1 - end].some((same) => sameValues(same, segment))) {
      this.excuse ??= { cause: "forgery" };
    } else if (segment) this.keepOrder(1 - end, segment);
    const flying = this.sent.map((all) => all.length);
    this.ends[end] = endpoint;
    this.sent[end] = [...this.sent[end], ...sent];
    for (const step of transitions) {
      flying[end] += sentIn(step.outcome).length;
      this.watch(end, step, flying);
    }
    this.note(this.ofPair(...this.fields));
    const reply = transitions[0]?.event.source === "user" ? replyOf(outcomes[0]) : null;
    const signals = outcomes.flatMap((o) => effectsNamed(o, "signal").map((signal) => signal.text));
    return { transitions, sent, reply, signals };
  }

  /** Among equal segments it takes the earliest, which leaves the most in flight. */
  keepOrder(sender, segment) {
    const name = this.spec.assumptions.find((assumption) => assumption.orders)?.name;
    if (!name) return;
    const isAlive = (index) => index >= this.fronts[sender] && !this.dead.has(2 * index + sender);
    const front = this.sent[sender].findIndex((same, i) => isAlive(i) && sameValues(same, segment));
    if (front < 0) {
      this.excuse ??= { cause: "assumption", name };
      return;
    }
    for (let index = 0; this.spec.overtakenAreGone && index < front; index++) {
      if (isAlive(index)) this.dead.set(2 * index + sender, name);
    }
    this.fronts[sender] = front;
  }

  /** Event by event, as the proofs do. */
  watch(actor, { event, before, outcome, watcher }, flying) {
    const { properties } = this.spec;
    const [own, peer] = [outcome.fields, this.fields[1 - actor]];
    const aboutIt = (owner) => owner.events?.includes(event.name);
    this.brokenContract ??= watcher.breach(properties.filter(aboutIt).flatMap((p) => p.inputs));
    if (["network", "held"].includes(event.source)) this.requireAlive(1 - actor, before.segment);
    const values = { ...before, old: before.field, field: own, peer, effects: outcome.effects };
    const alone = properties.filter((p) => p.scope === "endpoint" && (!p.events || aboutIt(p)));
    const together = properties.filter((p) => p.scope !== "endpoint" && aboutIt(p));
    const ofStep = [...outcome.unmet, ...unmetClauses([...alone, ...together], values)];
    this.note([...ofStep, ...this.ofPair(own, peer)]);
    this.note(this.ofFlights(actor, flying[actor], own, peer));
    this.note(this.ofFlights(1 - actor, flying[1 - actor], peer, own));
  }

  requireAlive(sender, segment) {
    const deaths = this.sent[sender].flatMap((same, index) =>
      sameValues(same, segment) ? [this.dead.get(2 * index + sender)] : [],
    );
    if (deaths.every(Boolean)) this.excuse ??= { cause: "assumption", name: deaths[0] };
  }

  ofPair(one, other) {
    const { assumptions, properties } = this.spec;
    const owners = properties.filter((p) => p.scope !== "endpoint" && p.aboutStates);
    return [
      { field: one, peer: other },
      { field: other, peer: one },
    ].flatMap((values) => {
      const [left] = unmetClauses(
        assumptions.filter((a) => !a.inFlight),
        values,
      );
      if (left) this.excuse ??= { cause: "assumption", name: left.property };
      return unmetClauses(owners, values);
    });
  }

  ofFlights(sender, count, field, peer) {
    const { assumptions, properties } = this.spec;
    if (!properties.some((owner) => owner.scope === "pair")) return [];
    const [lifetimes, owners] = [assumptions, properties].map((all) =>
      all.filter((p) => p.inFlight),
    );
    const alive = [];
    const ofOne = this.sent[sender].slice(0, count).flatMap((segment, index) => {
      const [number, values] = [2 * index + sender, { field, peer, segment }];
      if (this.dead.has(number)) return [];
      const [left] = unmetClauses(lifetimes, values);
      if (left) this.dead.set(number, left.property);
      else alive.push(segment);
      return left ? [] : unmetClauses(owners, values);
    });
    if (!owners.some((owner) => owner.clauses.some((clause) => clause.ofTwo))) return ofOne;
    const ofTwo = alive.flatMap((earlier, index) =>
      alive
        .slice(index + 1)
        .flatMap((segment) => unmetClauses(owners, { field, peer, segment, earlier })),
    );
    return [...ofOne, ...ofTwo];
  }

  note(unmet) {
    for (const failure of this.brokenContract ? [] : unmet) {
      if (this.excuse && named(this.spec.properties, failure.property)?.scope === "pair") {
        this.excused.add(failure.property);
      } else if (!this.violations.some((known) => sameValues(known, failure))) {
        this.violations.push(failure);
      }
    }
  }
}
