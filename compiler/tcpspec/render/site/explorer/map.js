// Both ends on the state diagram.

const MAP = byId("map").querySelector("svg");
const titled = (selector, title) =>
  [...MAP.querySelectorAll(selector)].filter(
    (part) => part.querySelector("title").textContent === title,
  );

function svgPart(name, attributes, ...children) {
  const part = document.createElementNS(MAP.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) part.setAttribute(key, value);
  return fill(part, ...children);
}

const TOKENS = END_NAMES.map((name) =>
  svgPart(
    "g",
    { class: `token ${name}` },
    svgPart("circle", { r: 15 }),
    svgPart("text", { y: 6.5 }, name),
  ),
);
MAP.querySelector(".node").parentNode.append(...TOKENS);

/** A state may be drawn twice. An end goes to the copy that is nearer to where it was. */
function nodeAfter(states) {
  const height = (node) => node.getBBox().y;
  return states.reduce((last, state) => {
    const distance = (node) => (last ? Math.abs(height(node) - height(last)) : 0);
    return titled(".node", state).sort((a, b) => distance(a) - distance(b))[0];
  }, null);
}

function drawMap(moments) {
  for (const part of MAP.querySelectorAll(".node, .edge")) part.classList.remove(...END_NAMES);
  END_NAMES.forEach((name, end) => {
    const all = moments.map((moment) => SPEC.states[moment.simulation.fields[end].state]);
    const states = all.filter((state, time) => state !== all[time - 1]);
    const node = nodeAfter(states);
    const { x, y, width, height } = node.querySelector("path").getBBox();
    for (const part of [node, ...titled(".edge", states.slice(-2).join(" → "))])
      part.classList.add(name);
    TOKENS[end].style.transform =
      `translate(${end ? x + width + 3 : x - 3}px, ${y + height / 2}px)`;
  });
}
