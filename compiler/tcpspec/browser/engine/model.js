// A spec, from the data that description.py writes; and values as a spec writes them.

const END_NAMES = ["A", "B"];

/** What the user asked for cannot be done. The message is for them. */
class Refusal extends Error {}

const has = (name) => `has ${name}`;
const named = (list, name) => list.find((each) => each.name === name);
const tabulate = (list, value) => Object.fromEntries(list.map((each) => [each.name, value(each)]));
const sameValues = (a, b) => Object.keys(a).every((key) => a[key] === b[key]);

function readModel(data) {
  const code = compileNodes(data.nodes);
  const big = (text) => (text === null ? null : BigInt(text));
  const typed = (part) => ({
    ...part,
    type: { ...part.type, low: big(part.type.low), high: big(part.type.high) },
  });
  const property = (owner) => ({
    ...owner,
    aboutStates: owner.events === null && !owner.inFlight,
    clauses: owner.clauses.map((clause) => ({ ...clause, condition: code[clause.condition] })),
  });
  const events = data.events.map((event) => ({
    ...event,
    guard: code[event.guard],
    body: code[event.body],
    parameters: event.parameters.map((p) => ({ ...typed(p), default: big(p.default) })),
  }));
  const inputs = data.inputs.map((input) => ({
    ...typed(input),
    examples: input.examples.map(big),
    stride: big(input.stride),
    contract: code[input.contract],
  }));
  const segment = (slots) =>
    Object.fromEntries(Object.entries(slots).map(([k, text]) => [k, big(text)]));
  return {
    ...data,
    fields: data.fields.map(typed),
    initial: tabulate(data.fields, (field) => big(field.initial)),
    segment: {
      ...data.segment,
      fields: data.segment.fields.map(typed),
      example: segment(data.segment.example),
    },
    strays: data.strays.map(segment),
    inputs,
    events,
    eventFrom: (source) => events.find((event) => event.source === source),
    properties: data.properties.map(property),
    assumptions: data.assumptions.map(property),
  };
}

const wordsOf = (type) => (type.kind === "bool" ? ["false", "true"] : type.members);
const showValue = (value, type) => wordsOf(type)?.[value] ?? String(value);
const fits = (value, { low, high }) =>
  (low === null || value >= low) && (high === null || value <= high);

function readValue(text, { name, type }) {
  const words = wordsOf(type);
  if (words?.includes(text)) return BigInt(words.indexOf(text));
  if (words) throw new Refusal(`${name} must be one of ${words.join(", ")}`);
  if (/^-?\d{1,40}$/.test(text) && fits(BigInt(text), type)) return BigInt(text);
  const range = `from ${type.low} ${type.high === null ? "up" : `to ${type.high}`}`;
  throw new Refusal(`${name} must be a whole number ${range}`);
}
