// A run as the fragment of a link: `1-CRC/MOVE/MOVE...`. docs/explorer.md has the format.
// It holds only the spec's own names, so that it outlives a change to the rules.

const MAX_MOVES = 2000;

function crc32(text) {
  let crc = -1;
  for (const byte of new TextEncoder().encode(text)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return (~crc >>> 0).toString(16).padStart(8, "0");
}

function writeMove(spec, move) {
  const pair = ({ name, type }, value) => `${name}=${showValue(value, type)}`;
  const { kind, segment } = move;
  let words = [kind, ...(move.ordinal === undefined ? [] : [move.ordinal])];
  if (kind === "event") {
    const { parameters } = named(spec.events, move.event);
    const unusual = parameters.filter((p) => move.parameters[p.name] !== p.default);
    words = [move.event, ...unusual.map((p) => pair(p, move.parameters[p.name]))];
  } else if (kind === "set") {
    words.push(pair(named(spec.inputs, move.input), move.value));
  } else if (kind === "forge") {
    const { flags, fields, example } = spec.segment;
    const unusual = (f) => (f.presence ? segment[f.presence] : segment[f.name] !== example[f.name]);
    words.push(...flags.filter((flag) => segment[has(flag)]));
    words.push(...fields.filter(unusual).map((field) => pair(field, segment[field.name])));
  }
  return `${END_NAMES[move.end]}:${words.join(",")}`;
}

function writeLink(spec, moves) {
  const body = moves.map((move) => `/${writeMove(spec, move)}`).join("");
  return `1-${crc32(body)}${body}`;
}

function lookUp(list, name, what) {
  const found = named(list, name);
  if (!found) throw new Refusal(`this spec has no ${what} “${name.slice(0, 60)}”`);
  return found;
}

/** Each `name=value` among `words`, as the part of `parts` with that name, and its value. */
function readPairs(words, parts, what) {
  return words.map((word) => {
    const [name, ...text] = word.split("=");
    const part = lookUp(parts, name, what);
    return [part, readValue(text.join("="), part)];
  });
}

function readSegment({ flags, fields, example }, words) {
  const segment = { ...example };
  for (const word of words) if (flags.includes(word)) segment[has(word)] = 1n;
  for (const [field, value] of readPairs(
    words.filter((w) => !flags.includes(w)),
    fields,
    "field",
  )) {
    segment[field.name] = value;
    if (field.presence) segment[field.presence] = 1n;
  }
  return segment;
}

function readCall(spec, name, words) {
  const callable = spec.events.filter((event) => ["user", "host", "timer"].includes(event.source));
  const event = lookUp(callable, name, "call or timeout");
  const given = new Map(readPairs(words, event.parameters, "parameter"));
  const parameters = tabulate(event.parameters, (p) => given.get(p) ?? p.default);
  const missing = event.parameters.find((p) => parameters[p.name] === null);
  if (missing) throw new Refusal(`${name} needs a value for ${missing.name}`);
  return { event: name, parameters };
}

function readMove(spec, text) {
  const [kind, ...words] = text.slice(2).split(",");
  const end = END_NAMES.findIndex((name) => text.startsWith(`${name}:`));
  if (end >= 0) {
    if (/^[A-Z]/.test(kind)) return { kind: "event", end, ...readCall(spec, kind, words) };
    if (kind === "forge") return { kind, end, segment: readSegment(spec.segment, words) };
    if (kind === "crash" && !words.length) return { kind, end };
    if (kind === "set" && words.length === 1) {
      const [[input, value]] = readPairs(words, spec.inputs, "input");
      return { kind, end, input: input.name, value };
    }
    if (["deliver", "drop", "duplicate"].includes(kind) && /^\d{1,9}$/.test(words.join())) {
      return { kind, end, ordinal: Number(words[0]) };
    }
  }
  throw new Refusal(`“${text.slice(0, 60)}” is no move`);
}

function readLink(spec, fragment) {
  // A mail program may have escaped the punctuation.
  const text = fragment.replace(/%([0-7][\da-f])/gi, (_, hex) => String.fromCharCode(`0x${hex}`));
  const [, version, crc, body] = text.match(/^(\d+)-([\da-f]{8})(.*)$/s) ?? [];
  if (version && version !== "1") throw new Refusal("it was made by a later release");
  if (!version || crc32(body) !== crc) throw new Refusal("it is damaged, or was cut short");
  const moves = body.split("/").slice(1);
  if (moves.length > MAX_MOVES) throw new Refusal(`it has more than ${MAX_MOVES} moves`);
  return moves.map((move) => readMove(spec, move));
}
