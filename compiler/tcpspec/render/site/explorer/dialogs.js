// Forms: a call's arguments, a forged segment, the host's inputs; and a run to take away.

const DIALOG = document.querySelector("dialog");

/** `submit` may throw a Refusal, which is shown and keeps the form open. */
function ask(title, content, label, submit) {
  const complaint = html("p.complaint", { role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    try {
      submit();
      DIALOG.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      complaint.textContent = `${error.message}.`;
    }
  };
  const buttons = [
    label && html("button.main", {}, label),
    button("close", "Close", () => DIALOG.close()),
  ];
  const heading = html("h2", { id: "dialog-title" }, title);
  fill(
    DIALOG,
    html("form", { onsubmit }, heading, content, complaint, html("div.buttons", {}, buttons)),
  );
  if (!DIALOG.open) DIALOG.showModal();
  DIALOG.querySelector("input, select, textarea")?.focus();
}

/** A labelled control for a parameter, an input or a field. If it may be left empty, that is null. */
function entry(part, value, mayBeEmpty = false) {
  const { name, type } = part;
  const text = value === null ? "" : showValue(value, type);
  const option = (word) => html("option", { selected: word === text }, word);
  let control = html("input", {
    name,
    value: text,
    autocomplete: "off",
    placeholder: mayBeEmpty ? "absent" : type.name,
  });
  if (wordsOf(type))
    control = html("select", { name }, mayBeEmpty && option(""), wordsOf(type).map(option));
  const read = () =>
    mayBeEmpty && !control.value.trim() ? null : readValue(control.value.trim(), part);
  return { name, read, control, label: html("label", {}, html("code", {}, name), control) };
}

const entryGrid = (entries) =>
  html(
    "div.entries",
    {},
    entries.map((each) => each.label),
  );

function askCall(end, event) {
  const entries = event.parameters.map((parameter) => entry(parameter, parameter.default));
  ask(
    [tag(end), " ", event.name],
    entryGrid(entries),
    event.source === "user" ? "Call" : "Notify",
    () =>
      makeMove({
        kind: "event",
        end,
        event: event.name,
        parameters: tabulate(entries, (each) => each.read()),
      }),
  );
}

function askHost(end, notices) {
  const { inputs } = now().simulation.ends[end];
  const entries = SPEC.inputs.map((input) => entry(input, inputs[input.name]));
  const content = [
    notices.length > 0 &&
      html(
        "div.buttons",
        {},
        notices.map((e) => button(e.name, `${e.name}…`, () => askCall(end, e))),
      ),
    entries.length > 0 && [
      html("p.aside", {}, "What the rules take from the runtime."),
      entryGrid(entries),
    ],
  ];
  ask([tag(end), " Its host"], content, entries.length > 0 && "Set", () => {
    for (const [input, value] of Object.entries(tabulate(entries, (each) => each.read()))) {
      if (value !== inputs[input]) makeMove({ kind: "set", end, input, value });
    }
  });
}

/** The form starts from the last segment that the end sent, as one who has listened would. */
function askForgery(end) {
  const { flags, fields, example, shown } = SPEC.segment;
  const last = now().simulation.sent[end].at(-1) ?? example;
  const boxes = flags.map((flag) =>
    html("input", { type: "checkbox", name: has(flag), checked: Boolean(last[has(flag)]) }),
  );
  const usual = (field) => (field.unseen ? example : last)[field.name];
  const entries = fields.map((f) =>
    entry(f, isPresent(f, last) ? usual(f) : null, Boolean(f.presence)),
  );
  // To fill in a field that goes with a flag is to set that flag.
  fields.forEach((field, index) => {
    const box = named(boxes, field.presence);
    if (box) entries[index].control.oninput = ({ target }) => (box.checked = Boolean(target.value));
  });
  const [main, rest] = [true, false].map((wanted) =>
    entries.filter((e) => shown.includes(e.name) === wanted),
  );
  const content = [
    entryGrid(main),
    html(
      "div.flags",
      {},
      boxes.map((box, index) => html("label", {}, box, html("code", {}, flags[index]))),
    ),
    rest.length > 0 &&
      html("details", {}, html("summary", {}, "The other fields"), entryGrid(rest)),
  ];
  ask(["Forge a segment from ", tag(end)], content, `Deliver to ${END_NAMES[1 - end]}`, () => {
    const segment = { ...example, ...tabulate(boxes, (box) => truth(box.checked)) };
    fields.forEach((field, index) => {
      const value = entries[index].read();
      if (field.optional) segment[field.presence] = truth(value !== null);
      if (value !== null && isPresent(field, segment)) segment[field.name] = value;
    });
    makeMove({ kind: "forge", end, segment });
  });
}

function copyButton(area) {
  return button("copy", "Copy", async ({ target }) => {
    area.select();
    try {
      await navigator.clipboard.writeText(area.value);
      target.textContent = "Copied";
    } catch {
      target.textContent = "Selected; now copy it with the keys";
    }
  });
}

function showLink() {
  const area = html(
    "textarea",
    { readonly: true, rows: "4", "aria-label": "The link" },
    location.href,
  );
  const words = "The whole run is in the part after the #, which works with any copy of this site.";
  ask("A link to this run", [html("p.aside", {}, words), area, copyButton(area)], null, () => {});
  area.select();
}

/** No two scenarios of a spec may have one name. */
function unusedName(wanted) {
  let name = wanted;
  for (let count = 2; FACTS.scenarios.includes(name); count++) name = `${wanted} ${count}`;
  return name;
}

function showScenario() {
  const name = html("input", { name: "name", value: "explored", autocomplete: "off" });
  const area = html("textarea.source", {
    readonly: true,
    rows: "14",
    wrap: "off",
    "aria-label": "The scenario",
  });
  name.oninput = () =>
    (area.value = `include "${FACTS.include}"\n\n${scenarioText(past(), unusedName(name.value))}`);
  name.oninput();
  const file = FACTS.include === "explored.spec" ? "explored-more.spec" : "explored.spec";
  const { brokenContract, violations } = now().simulation;
  const restless = violations.some((failure) => failure.property === SPEC.rest.property);
  const content = [
    html("div.entries", {}, html("label", {}, "Its name", name)),
    area,
    html(
      "p.aside",
      {},
      FACTS.include.endsWith(".spec") && `Put the file beside ${FACTS.include}. `,
      "Check it with ",
      html("code", {}, `tcpspec check ${file} --quick`),
      ".",
    ),
    brokenContract &&
      html(
        "p.complaint",
        {},
        `Its verdict will be unknown: ${brokenContract} breaks its contract.`,
      ),
    restless && html("p.complaint", {}, "It will fail: the output rules never come to rest."),
    copyButton(area),
  ];
  ask("This run as a scenario", content, `Download ${file}`, () => {
    html("a", {
      href: `data:text/plain;charset=utf-8,${encodeURIComponent(area.value)}`,
      download: file,
    }).click();
  });
}
