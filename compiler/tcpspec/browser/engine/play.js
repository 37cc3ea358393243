// A run as a user plays it. A *moment* is the two ends and the segments in flight after a move.
//
// A move has a `kind` and an `end`:
//   event                     `event` with its `parameters`: a call, a notice or a timeout
//   crash
//   set                       `input` takes `value`
//   deliver, drop, duplicate  the segment that `end` sent as its `ordinal`, counting from 0
//   forge                     `segment` reaches the other end, as if `end` had sent it

const firstMoment = (spec) => ({ simulation: new Simulation(spec), flight: [], move: null });

const canHappen = (moment, end, event) =>
  Boolean(event.guard({ field: moment.simulation.fields[end] }));

/** Leaves `moment` as it is. `actor` is the end whose rules ran, and `activity` is what they did. */
function nextMoment(moment, move) {
  const simulation = moment.simulation.copy();
  const { spec } = simulation;
  const { kind, end } = move;
  const flight = [...moment.flight];
  const next = { simulation, flight, move };

  function act(actor, happening) {
    const first = simulation.sent[actor].length;
    Object.assign(next, { actor, activity: simulation.play({ end: actor, ...happening }) });
    flight.push(...next.activity.sent.map((_, index) => ({ end: actor, ordinal: first + index })));
  }

  function arrive(segment) {
    const event = spec.eventFrom("network");
    if (!event) throw new Refusal("the spec has no event from the network");
    act(1 - end, { event: event.name, segment });
  }

  if (kind === "event") {
    if (!canHappen(moment, end, named(spec.events, move.event))) {
      throw new Refusal(`${move.event} cannot happen: the timer is not running`);
    }
    act(end, move);
  } else if (kind === "crash") {
    act(end, { event: "crash" });
  } else if (kind === "set") {
    simulation.setInput(end, move.input, move.value);
  } else if (kind === "forge") {
    arrive(move.segment);
  } else {
    const place = flight.findIndex(
      (packet) => packet.end === end && packet.ordinal === move.ordinal,
    );
    if (place < 0) throw new Refusal("that segment is not in flight");
    flight.splice(place, 1, ...(kind === "duplicate" ? [flight[place], flight[place]] : []));
    if (kind === "deliver") arrive(simulation.sent[end][move.ordinal]);
  }
  return next;
}

/** The first moment, and that after each move. */
function replay(spec, moves) {
  const moments = [firstMoment(spec)];
  for (const move of moves) {
    try {
      moments.push(nextMoment(moments.at(-1), move));
    } catch (error) {
      throw error instanceof Refusal
        ? new Refusal(`at move ${moments.length}, ${error.message}`)
        : error;
    }
  }
  return moments;
}

/**
 * The rows of a ladder, as in model/ladder.py: a segment leaves and arrives on one row, unless its
 * sender does something in between. With `whole`, those that have just left get a row too.
 */
function ladderRows(moments, whole = false) {
  const rows = [];
  const shown = [0, 0];

  function add(time, row) {
    const { simulation } = moments[time];
    const states = simulation.fields.map((fields) => simulation.spec.states[fields.state]);
    rows.push({ time, states, ...row });
  }

  function departures(time, end, before = Infinity) {
    const sent = moments[time].simulation.sent[end];
    while (shown[end] < Math.min(before, sent.length)) {
      const ordinal = shown[end]++;
      add(time, { end, ordinal, segment: sent[ordinal], origin: "sent", fate: "delayed" });
    }
  }

  moments.forEach(({ move, actor, simulation, flight }, time) => {
    if (!move || move.kind === "duplicate") return;
    const { kind, end, ordinal } = move;
    if (kind === "drop" && flight.some((p) => p.end === end && p.ordinal === ordinal)) return;
    if (actor !== undefined) departures(time - 1, actor);
    departures(time - 1, end, ordinal);
    if (kind === "forge") {
      add(time, { end, move, segment: move.segment, origin: "forged", fate: "arrives" });
    } else if (ordinal === undefined) {
      add(time, { end, move });
    } else {
      const origin = shown[end] === ordinal ? (shown[end]++, "sent") : "delayed";
      const fate = kind === "drop" ? "lost" : "arrives";
      add(time, { end, move, ordinal, segment: simulation.sent[end][ordinal], origin, fate });
    }
  });
  for (const end of whole ? [0, 1] : []) departures(moments.length - 1, end);
  return rows;
}
