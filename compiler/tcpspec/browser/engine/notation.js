// Segments and calls as a scenario writes them, as in model/segments.py and model/ladder.py.

const isPresent = (field, segment) => !field.presence || Boolean(segment[field.presence]);

/** Whether a ladder spells the field out. Beside a `seq`, an integer is a length, and 0 is none. */
function isShown(format, field, segment) {
  if (!format.shown.includes(field.name)) return false;
  if (field.presence) return isPresent(field, segment);
  const numbered = format.fields.some(
    (f) => f.type.kind === "seq" && format.shown.includes(f.name),
  );
  const mayBeNone = field.type.kind === "bool" || (field.type.kind === "int" && numbered);
  return !mayBeNone || Boolean(segment[field.name]);
}

/** The slots that a ladder spells out: not what is unremarkable, nor options unless `whole`. */
function notableSlots(format, segment, whole) {
  const notable = (field) =>
    isShown(format, field, segment) ||
    (field.optional ? whole : field.presence || segment[field.name] !== format.example[field.name]);
  const fields = format.fields.filter((f) => !f.unseen && isPresent(f, segment) && notable(f));
  const marks = [...format.flags.map(has), ...fields.map((field) => field.presence)];
  return new Set([...fields.map((field) => field.name), ...marks.filter((slot) => segment[slot])]);
}

function spell(format, segment, slots) {
  const part = ({ name, type }) => {
    const value = segment[name];
    // A scenario may not name a value outside its type, but can say that there is one.
    const bare = type.kind === "bool" ? value : !fits(value, type);
    return bare ? `<${name}>` : `<${name}=${showValue(value, type)}>`;
  };
  const absent = ({ name, type }) => `<${name}=${showValue(format.example[name], type)} if false>`;
  const write = (field) => (isPresent(field, segment) ? part : absent)(field);
  const fields = format.fields.filter(
    (f) => slots.has(f.name) || (f.optional && slots.has(f.presence)),
  );
  const first = fields.filter((f) => isShown(format, f, segment));
  const flags = format.flags
    .filter((flag) => slots.has(has(flag)))
    .map((flag) => (segment[has(flag)] ? flag : `${flag} if false`));
  const rest = fields.filter((field) => !first.includes(field));
  const control = flags.length ? `<CTL=${flags.join(",")}>` : "";
  return [...first.map(write), control, ...rest.map(write)].join("") || "<CTL>";
}

const notation = (format, segment, whole = false) =>
  spell(format, segment, notableSlots(format, segment, whole));

/** A move at one end, with the arguments that are not the default. */
function invocation(spec, move) {
  if (move.kind === "crash") return "crashes";
  if (move.kind === "set") {
    return `${move.input} = ${showValue(move.value, named(spec.inputs, move.input).type)}`;
  }
  const { parameters } = named(spec.events, move.event);
  const words = parameters.flatMap(({ name, type, default: usual }) => {
    const value = move.parameters[name];
    if (value === usual) return [];
    // A bare word must fit one parameter only, and a state's name would end the call.
    const word =
      type.kind === "bool" && value ? name : type.name !== "state" && type.members?.[value];
    const takers = parameters.filter((p) => p.name === word || p.type.members?.includes(word));
    return word && takers.length === 1 ? word : `${name}=${showValue(value, type)}`;
  });
  return [move.event, ...words].join(" ");
}
