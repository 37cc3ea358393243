// The panel of one end: its state, what can happen to it, and its fields.

const COMMENTS = new Map(FACTS.comments);
const MAX_CHOICES = 3;
const UNSET = "–";
let showsAllFields = false;

/** The calls that one click makes: one for each value of a lone parameter that has no default. */
function readyCalls(end, event) {
  const usual = tabulate(event.parameters, (parameter) => parameter.default);
  const call = (given) => ({
    kind: "event",
    end,
    event: event.name,
    parameters: { ...usual, ...given },
  });
  const [open, ...more] = event.parameters.filter((parameter) => parameter.default === null);
  if (!open) return [call({})];
  const words = wordsOf(open.type);
  if (more.length || !words || words.length > MAX_CHOICES) return [];
  return words.map((_, value) => call({ [open.name]: BigInt(value) }));
}

/** A call that would change nothing and send nothing is faint, but can still be made. */
function callButton(moment, move) {
  const before = moment.simulation.ends[move.end];
  const { endpoint, transitions } = perform(SPEC, before, move);
  const idle =
    sameValues(endpoint.fields, before.fields) &&
    !transitions.some((t) => sentIn(t.outcome).length);
  const label = invocation(SPEC, move);
  return button(`${move.end} ${label}`, label, () => makeMove(move), { class: idle && "idle" });
}

function callRow(moment, end, event) {
  const ready = readyCalls(end, event).map((move) => callButton(moment, move));
  const name = `${event.name} with arguments`;
  const attributes = { "aria-label": name, title: name, class: ready.length > 0 && "more" };
  const ask = button(
    `${end} ${name}`,
    ready.length ? "…" : `${event.name}…`,
    () => askCall(end, event),
    attributes,
  );
  return html("div.call", {}, ready, event.parameters.length > 0 && ask);
}

function timerButton(end, event) {
  const label = [html("small", {}, "fire"), " ", event.name.replace(/-TIMEOUT$/, "")];
  const attributes = { class: "timer", title: "This timer is running. Let it run out." };
  return button(
    `${end} ${event.name}`,
    label,
    () => makeMove(readyCalls(end, event)[0]),
    attributes,
  );
}

const fieldText = (field, fields) =>
  fields[`set ${field.name}`] === 0n ? UNSET : showValue(fields[field.name], field.type);

function fieldTable(end, before, after) {
  const changed = (field) => fieldText(field, before) !== fieldText(field, after);
  const row = (field) => {
    const [was, now] = [fieldText(field, before), fieldText(field, after)];
    return html(
      `tr.${changed(field) ? "changed" : ""}.${field.ghost ? "ghost" : ""}`,
      { title: [field.ghost && "A ghost.", COMMENTS.get(field.name)].filter(Boolean).join(" ") },
      html("th", { scope: "row" }, field.name),
      html(
        "td",
        {},
        changed(field) && was !== UNSET && [html("del", {}, was), " "],
        html("span", {}, now),
      ),
    );
  };
  const declared = SPEC.fields.filter((field) => COMMENTS.has(field.name));
  const main = declared.filter((field) => FACTS.mainFields.includes(field.name));
  const others = declared.filter((field) => !main.includes(field));
  const rest = others.filter((field) => showsAllFields || (changed(field) && !field.ghost));
  const toggle = () => ((showsAllFields = !showsAllFields), draw());
  const label = showsAllFields ? "Fewer fields" : `All ${declared.length} fields`;
  return html(
    "div.values",
    {},
    html("table", { "aria-label": "Fields" }, main.map(row)),
    rest.length > 0 && [
      html("h3", {}, showsAllFields ? "The others" : "Also changed"),
      html("table.rest", {}, rest.map(row)),
    ],
    others.length > 0 && button(`${end} fields`, label, toggle, { class: "quiet" }),
  );
}

function drawEnd(end, earlier, moment) {
  const fields = moment.simulation.fields[end];
  const from = (source) => SPEC.events.filter((event) => event.source === source);
  const mishap = (label, title, onclick) => button(`${end} ${label}`, label, onclick, { title });
  const notices = from("host");
  fill(
    byId(`end-${END_NAMES[end]}`),
    html("h2", {}, tag(end), html("span.state", {}, SPEC.states[fields.state])),
    html(
      "div.calls",
      {},
      from("user").map((event) => callRow(moment, end, event)),
    ),
    html(
      "div.mishaps",
      {},
      mishap("Crash", "Lose all memory", () => makeMove({ kind: "crash", end })),
      SPEC.eventFrom("network") &&
        mishap("Forge…", "Make up a segment in this end's name", () => askForgery(end)),
      SPEC.inputs.length + notices.length > 0 &&
        mishap("Host…", "Inputs and notices from the runtime", () => askHost(end, notices)),
    ),
    html(
      "div.timers",
      {},
      from("timer")
        .filter((e) => canHappen(moment, end, e))
        .map((e) => timerButton(end, e)),
    ),
    fieldTable(end, earlier.simulation.fields[end], fields),
  );
}
