// One end, as in check/runs/endpoint.py: the event, then held segments, then output.

const initialEndpoint = (spec, end) => ({
  fields: spec.initial,
  inputs: tabulate(spec.inputs, (input) => input.examples[end]),
  held: [],
});

/** Notes the inputs that an event reads, and whether one then broke a contract. See breaches.py. */
class InputWatcher {
  read = new Set();
  #stale = new Map();
  #breach = null;

  constructor(spec, before) {
    Object.assign(this, { spec, before });
  }

  reads(name) {
    this.read.add(name);
    this.#breach ??= this.#stale.get(name) ?? null;
  }

  /** After `cause`, the runtime would give some inputs anew. Here they stay put. */
  did(cause, field) {
    const changed = this.spec.inputs.filter((input) => input.changedBy.includes(cause));
    for (const { name } of changed) this.#stale.delete(name);
    for (const owner of this.#broken(
      changed.flatMap((input) => input.readBy),
      field,
    )) {
      for (const { name } of changed)
        if (owner.tied.includes(name)) this.#stale.set(name, owner.name);
    }
  }

  /** The input whose contract is broken, given that properties read `watched`. */
  breach(watched) {
    const owners = [...this.read, ...watched].flatMap(
      (name) => named(this.spec.inputs, name).boundBy,
    );
    return this.#broken(owners, this.before.field)[0]?.name ?? this.#breach;
  }

  #broken(names, field) {
    const owners = [...new Set(names)].map((name) => named(this.spec.inputs, name));
    return owners.filter((owner) => !owner.contract({ field, input: this.before.input }));
  }
}

/** All that follows from one move: the endpoint after it, and each event on the way. */
function perform(spec, start, { event, parameters = {}, segment = {} }) {
  if (event === "crash") {
    return { endpoint: { fields: spec.initial, inputs: start.inputs, held: [] }, transitions: [] };
  }
  let { fields, inputs, held } = start;
  const transitions = [];
  const done = () => ({ endpoint: { fields, inputs, held }, transitions });
  const isHeld = (one) => held.some((other) => sameValues(one, other));

  function run(event, parameter, segment) {
    const before = { field: fields, input: inputs, parameter, segment };
    const watcher = new InputWatcher(spec, before);
    const outcome = runEvent(event, before, watcher);
    for (const { name, stride, type } of spec.inputs) {
      if (stride && watcher.read.has(name)) {
        inputs = { ...inputs, [name]: modulo(inputs[name] + stride, type.high + 1n) };
      }
    }
    for (const { name } of outcome.effects) {
      if (name === "hold" && !isHeld(segment)) held = [...held, segment];
      if (name === "flush") held = [];
    }
    fields = outcome.fields;
    transitions.push({ event, before, outcome, watcher });
    return outcome;
  }

  const [turn, output] = [spec.eventFrom("held"), spec.eventFrom("output")];
  if (event !== output.name) run(named(spec.events, event), parameters, segment);
  while (turn) {
    const due = held.find((segment) => turn.guard({ field: fields, segment }));
    if (!due) break;
    held = held.filter((other) => other !== due);
    run(turn, {}, due);
    if (isHeld(due)) break; // Held again: its rest waits for the next event.
  }
  let rule;
  for (let firings = 0; firings < spec.rest.firings; firings++) {
    if ((rule = replyOf(run(output, {}, {}))) === null) return done();
  }
  transitions.length = 4;
  transitions[3].outcome.unmet.push({
    property: spec.rest.property,
    clause: `output \`${rule}\` is no longer enabled after ${spec.rest.firings} firings`,
    place: new Map(output.places).get(rule),
    convention: false,
  });
  return done();
}
