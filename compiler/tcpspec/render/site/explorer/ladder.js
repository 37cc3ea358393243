// The ladder so far, and under it the segments in flight.

const MAX_IN_FLIGHT = 40;

function arrow({ end, origin, fate }, before, after) {
  const words = (text) => text && html("i", {}, text);
  return html(
    `div.arrow.from-${END_NAMES[end]}.origin-${origin}.fate-${fate}`,
    {},
    words(before),
    html("span.shaft", {}),
    words(after),
  );
}

function statePill(end, name, changed) {
  return html(`div.side.${END_NAMES[end]}`, {}, changed && html("span.pill", {}, name));
}

/** What the user was told, and the properties that first failed there. */
function remarks(earlier, moment) {
  const { reply, signals = [] } = moment.activity ?? {};
  const said = [
    ...(reply && reply !== "ok" ? [`returns "${reply}"`] : []),
    ...signals.map((s) => `signals "${s}"`),
  ];
  const fresh = moment.simulation.violations.slice(earlier.simulation.violations.length);
  return html(
    `div.remarks.at-${END_NAMES[moment.actor]}`,
    {},
    said.map((words) => html("p", {}, words)),
    onePerProperty(fresh).map((failure) => html(`p.${severity(failure)}`, {}, headline(failure))),
  );
}

function rowBody(row, lineOf) {
  if (!row.segment)
    return html(`div.event.at-${END_NAMES[row.end]}`, {}, invocation(SPEC, row.move));
  const alien = SPEC.strays.some((stray) => sameValues(stray, row.segment))
    ? "old duplicate"
    : "not of this run";
  const whence = { delayed: `from line ${lineOf(row)}`, forged: alien }[row.origin];
  return [
    segmentText(row.segment),
    arrow(row, whence, { delayed: "on its way", lost: "lost" }[row.fate]),
  ];
}

function drawLadder(moments) {
  const rows = ladderRows(moments);
  const lineOf = ({ end, ordinal }) =>
    1 + rows.findIndex((r) => r.end === end && r.ordinal === ordinal);
  const items = rows.map((row, index) => {
    const earlier = rows[index - 1]?.states ?? [SPEC.states[0], SPEC.states[0]];
    const pill = (end) => statePill(end, row.states[end], row.states[end] !== earlier[end]);
    const isNow = row.move && row.time === moments.length - 1;
    return html(
      `li.${isNow ? "now" : ""}`,
      { onclick: () => goTo(row.time), title: "Go back to here" },
      html("span.number", {}, String(index + 1)),
      pill(0),
      html(
        "div.between",
        {},
        rowBody(row, lineOf),
        row.move && remarks(moments[row.time - 1], moments[row.time]),
      ),
      pill(1),
    );
  });
  const start = html(
    "li.start",
    {},
    statePill(0, SPEC.states[0], true),
    html("div", {}),
    statePill(1, SPEC.states[0], true),
  );
  fill(byId("ladder"), start, items);
  byId("welcome").hidden = moments.length > 1;
}

/** On an ordered link, whether one that was sent later has arrived. */
function isOvertaken({ sent, fronts }, { end, ordinal }) {
  return !sent[end].slice(fronts[end]).some((same) => sameValues(same, sent[end][ordinal]));
}

function drawFlight({ flight, simulation }) {
  const card = ({ end, ordinal }, place) => {
    const act = (kind, label) =>
      button(`${kind} ${place}`, label, () => makeMove({ kind, end, ordinal }), { class: kind });
    const segment = simulation.sent[end][ordinal];
    const overtaken = isOvertaken(simulation, { end, ordinal });
    const target = overtaken ? "Deliver anyway" : end ? "← Deliver to A" : "Deliver to B →";
    return html(
      `div.packet.${END_NAMES[end]}.${overtaken ? "overtaken" : ""}`,
      { role: "group", "aria-label": `${notation(SPEC.segment, segment)} from ${END_NAMES[end]}` },
      segmentText(segment),
      overtaken && html("p", {}, "Overtaken. A link that keeps order has lost it."),
      html("div", {}, act("deliver", target), act("drop", "Drop"), act("duplicate", "Duplicate")),
    );
  };
  const unseen = flight.length - MAX_IN_FLIGHT;
  fill(
    byId("flight"),
    flight.length > 0 && html("h2", {}, "In flight"),
    flight.slice(0, MAX_IN_FLIGHT).map(card),
    unseen > 0 && html("p.aside", {}, `and ${unseen} more`),
  );
}
