// A run as a scenario that `tcpspec check` accepts. check/runs/scenarios.py reads such lines.

const MARKS = { delayed: "...", forged: "???", lost: "XXX" };

/** With all that it takes for the checker to mean this very segment, be it a ghost's value. */
function unmistakable(format, row, earlier) {
  const { segment } = row;
  const slots = notableSlots(format, segment, true);
  const differences = (other) =>
    Object.keys(segment).filter((slot) => other[slot] !== segment[slot]);
  if (row.origin === "forged") for (const slot of differences(format.example)) slots.add(slot);
  // Of the segments that a line fits, the checker takes the last.
  for (const rival of row.origin === "delayed" ? earlier.slice(row.ordinal + 1) : []) {
    const telling = differences(rival);
    const isTold = (slot) => slots.has(slot) || format.shown.map(has).includes(slot);
    if (telling.length && !telling.some(isTold)) slots.add(telling[0]);
  }
  return spell(format, segment, slots);
}

function scenarioText(moments, name) {
  const { spec } = moments[0].simulation;
  const shown = [[], []];
  // A scenario has no line for the loss of a segment that an earlier line shows.
  const rows = ladderRows(moments, true).filter((r) => r.origin !== "delayed" || r.fate !== "lost");
  const texts = rows.map((row) => {
    if (row.origin === "sent") shown[row.end].push(row.segment);
    return row.segment ? unmistakable(spec.segment, row, shown[row.end]) : "";
  });
  const widest = (all) => Math.max(0, ...all.map((text) => text.length));
  const [left, middle] = [widest(rows.map((row) => row.states[0])), widest(texts)];
  const lines = rows.map(({ end, move, segment, origin, fate, states, time }, index) => {
    if (!segment) {
      const reply = moments[time].activity?.reply ?? "ok";
      return `${END_NAMES[end]}: ${invocation(spec, move)}${reply === "ok" ? "" : ` returns "${reply}"`}`;
    }
    const marks = [origin, fate].map((word) => MARKS[word] ?? (end ? "<--" : "-->"));
    const [atA, atB] = end ? marks.reverse() : marks;
    return `${states[0].padEnd(left)} ${atA} ${texts[index].padEnd(middle)} ${atB} ${states[1]}`;
  });
  const title = name.replaceAll('"', "'").replace(/[\p{C}\s]+/gu, " ");
  return [`scenario "${title}" {`, ...lines.map((line) => `    ${line}`), "}", ""].join("\n");
}
