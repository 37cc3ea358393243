// The rules that fired in the last move, and the properties.

const WORDS = new Map(FACTS.words);
const TEMPLATES = [...document.querySelectorAll("template[data-rule]")];

function ruleCard({ rule, kind, places }) {
  const namesakes = TEMPLATES.filter((template) => template.dataset.rule === rule);
  const template = namesakes.find((each) => each.dataset.kind === kind) ?? namesakes[0];
  const card = template.content.firstElementChild.cloneNode(true);
  for (const line of card.querySelectorAll(".line"))
    line.classList.toggle("marked", places.has(line.dataset.at));
  return card;
}

function drawRules({ activity, actor, move }) {
  const fired = new Map();
  for (const { event, outcome } of activity?.transitions ?? []) {
    const kind = event.source === "output" ? "output" : "step";
    for (const { rule } of outcome.fired) {
      fired.set(rule, {
        rule,
        kind,
        places: new Set([...(fired.get(rule)?.places ?? []), ...outcome.lines]),
      });
    }
  }
  const cards = [...fired.values()].map(ruleCard);
  const jump = (rule, index) =>
    button(`rule ${rule}`, rule, () => cards[index].scrollIntoView({ block: "start" }), {
      class: "quiet",
    });
  const none = move ? "No rule acted." : "The rules that fire in each move will show here.";
  fill(
    byId("rules"),
    cards.length
      ? html("h2", {}, "Fired at ", tag(actor), [...fired.keys()].map(jump))
      : html("p.aside", {}, none),
    cards,
  ).scrollTo(0, 0);
}

const severity = (failure) => (failure.convention ? "differs" : "broken");
const headline = (failure) =>
  `${failure.property} ${failure.convention ? "is changed (a convention)" : "is broken"}`;

/** Requirements first; a property's conventions only if none of its requirements failed. */
function onePerProperty(failures) {
  const sorted = [...failures].sort((a, b) => a.convention - b.convention);
  return sorted.filter((one) => one === sorted.find((other) => other.property === one.property));
}

function excuseText({ excuse, excused, brokenContract }) {
  if (brokenContract) {
    return `The input ${brokenContract} broke its contract, as no runtime would. Since then, no property is watched.`;
  }
  if (!excuse || !SPEC.properties.some((owner) => owner.scope === "pair")) return null;
  const why = { crash: "an end crashed", forgery: "a segment came that neither end sent" }[
    excuse.cause
  ];
  const failing = [...excused].filter((name) => !FACTS.lemmas.includes(name));
  return [
    `Pair properties are not promised here, as ${why ?? `the run left the assumption “${excuse.name}”`}.`,
    failing.length > 0 && html("strong", {}, ` Of those, this run breaks ${failing.join(", ")}.`),
  ];
}

function drawVerdicts({ simulation }) {
  const failures = onePerProperty(simulation.violations);
  const excuse = excuseText(simulation);
  const banner = (failure) =>
    html(
      `div.${severity(failure)}`,
      {},
      html("strong", {}, headline(failure)),
      html("p", {}, WORDS.get(failure.property)),
      html("p", {}, html("code", {}, failure.clause), " ", html("small", {}, failure.place)),
    );
  const watched = SPEC.properties.filter(
    (owner) => !simulation.excuse || owner.scope !== "pair",
  ).length;
  const holding = !failures.length && !simulation.brokenContract && watched > 0;
  const tally = watched === 1 ? "1 property holds" : `${watched} properties hold`;
  fill(
    byId("verdicts"),
    failures.map(banner),
    (holding || excuse) &&
      html("p.calm", {}, holding && html("b", {}, `✓ ${tally} so far. `), excuse),
  );
}
