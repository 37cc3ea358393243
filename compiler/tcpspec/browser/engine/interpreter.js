// The meaning of the nodes that code.py writes. Each becomes a function of `values`, which has one
// store for each scope. An expression gives a BigInt; a statement, whether it ended the event.

const truth = (holds) => (holds ? 1n : 0n);
const modulo = (a, b) => ((a % b) + b) % b;

const RELATIONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};

function compileNodes(nodes) {
  const made = [];
  const all = (places) => places.map((place) => made[place]);
  const makers = {
    const(text) {
      const value = BigInt(text);
      return () => value;
    },
    var(scope, name) {
      if (scope !== "input") return (values) => values[scope][name];
      return (values) => (values.watcher?.reads(name), values.input[name]);
    },
    op(name, places) {
      const [meaning, operands] = [OPERATORS[name], all(places)];
      return (values) => meaning(...operands.map((operand) => operand(values)));
    },
    and: (places) => (values) => truth(places.every((place) => made[place](values))),
    or: (places) => (values) => truth(places.some((place) => made[place](values))),
    implies:
      ([premise, conclusion]) =>
      (values) =>
        truth(!made[premise](values) || made[conclusion](values)),
    if:
      ([condition, then, otherwise]) =>
      (values) =>
        made[made[condition](values) ? then : otherwise](values),
    compare:
      (relations, [first, ...rest]) =>
      (values) => {
        let left = made[first](values);
        const holds = (name, index) => RELATIONS[name](left, (left = made[rest[index]](values)));
        return truth(relations.every(holds));
      },
    member(subject, texts) {
      const members = new Set(texts.map(BigInt));
      return (values) => truth(members.has(made[subject](values)));
    },
    each: (every, name, text, body) => (values) => {
      const those = values.effects.filter((e) => e.name === name && [null, e.text].includes(text));
      const holds = (effect) => made[body]({ ...values, effect: effect.arguments });
      return truth(every ? those.every(holds) : those.some(holds));
    },

    block: (places) => (values) => places.some((place) => made[place](values)),
    line: (place, statement) => (values) => (values.lines.add(place), made[statement](values)),
    assign: (scope, name, value) => (values) => {
      values[scope][name] = made[value](values);
      if (scope === "field") values.watcher?.did(`${name} <-`, values.field);
    },
    branch: (condition, then, otherwise) => (values) =>
      made[made[condition](values) ? then : otherwise](values),
    effect: (name, text, given) => (values) => {
      const pairs = given.map(([key, value]) => [key, made[value](values)]);
      values.effects.push({ name, text, arguments: Object.fromEntries(pairs) });
      values.watcher?.did(name, values.field);
    },
    return: (text) => (values) => {
      if (text !== null) values.effects.push({ name: "return", text, arguments: {} });
      return true;
    },
    require: (condition, property, clause, place) => (values) => {
      if (!made[condition](values))
        values.unmet.push({ property, clause, place, convention: false });
    },
    fired: (rule, file, line) => (values) => void values.fired.push({ rule, file, line }),
  };
  for (const [kind, ...parts] of nodes) made.push(makers[kind](...parts));
  return made;
}

/** One event, from the fields, inputs, parameters and segment in `before`. */
function runEvent(event, before, watcher) {
  const outcome = {
    fields: { ...before.field },
    effects: [],
    fired: [],
    unmet: [],
    lines: new Set(),
  };
  event.body({ ...before, ...outcome, field: outcome.fields, local: {}, watcher });
  return outcome;
}

const effectsNamed = (outcome, name) => outcome.effects.filter((effect) => effect.name === name);
const replyOf = (outcome) => effectsNamed(outcome, "return")[0]?.text ?? null;
const sentIn = (outcome) => effectsNamed(outcome, "send").map((effect) => effect.arguments);
