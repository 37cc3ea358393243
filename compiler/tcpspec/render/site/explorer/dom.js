// Building the page. Text is only ever appended as text, so nothing that a user wrote is markup.

const byId = (id) => document.getElementById(id);
const FACTS = JSON.parse(byId("facts").textContent);

/** `html("p.aside", {title}, ...children)`. A child may be a list, or false for nothing. */
function html(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = value;
    else if (value === true || typeof value === "string")
      element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** After the page is drawn anew, the focus returns to the button with the same `key`. */
const button = (key, label, onclick, attributes = {}) =>
  html("button", { type: "button", "data-key": key, onclick, ...attributes }, label);

const tag = (end) => html(`b.tag.${END_NAMES[end]}`, {}, END_NAMES[end]);

/** A line may break between a segment's fields. Those that a ladder need not show are faint. */
function segmentText(segment) {
  const isMain = (part) => ["CTL", ...SPEC.segment.shown].includes(part.slice(1).split(/[=>]/)[0]);
  const parts = notation(SPEC.segment, segment, true).split(/(?=<)/);
  return html(
    "code.segment",
    {},
    parts.map((part) => html(`span.${isMain(part) ? "" : "minor"}`, {}, part)),
  );
}
