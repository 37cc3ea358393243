// Steps through a ladder. Frame 0 is before its first row, and frame n is after row n.
"use strict";

const stepper = document.querySelector(".stepper");
const frames = JSON.parse(stepper.querySelector("script").textContent);
const ladder = stepper.querySelector(".ladder");
// Each row is there twice: in the picture for a wide screen, and in that for a narrow one.
const rows = [...ladder.querySelectorAll(".row")];
const last = frames.length - 1;
const fields = [...stepper.querySelectorAll(".blocks tbody tr")];
const buttons = [...stepper.querySelectorAll("button")];
let shown = 0;

const frameAfter = (row) => Number(row.dataset.row) + 1;
const goal = (go) =>
  ({ first: 0, back: Math.max(shown - 1, 0), next: Math.min(shown + 1, last), last })[go];

function show(frame) {
  shown = frame;
  for (const row of rows) {
    row.classList.toggle("now", frameAfter(row) === frame);
    row.classList.toggle("later", frameAfter(row) > frame);
  }
  fields.forEach((field, index) => {
    field.querySelectorAll("td").forEach((cell, end) => {
      cell.textContent = frames[frame][index][end];
      cell.classList.toggle("changed", frame > 0 && frames[frame - 1][index][end] !== cell.textContent);
    });
  });
  for (const button of buttons) {
    button.setAttribute("aria-disabled", goal(button.dataset.go) === frame);
  }
  stepper.querySelector("output").textContent = `${frame} of ${last}`;
  keepInView(rows.find((row) => frameAfter(row) === frame && row.getBoundingClientRect().height));
}

function keepInView(row) {
  if (!row) return ladder.scrollTo({ top: 0 });
  const inner = row.getBoundingClientRect();
  const outer = ladder.getBoundingClientRect();
  ladder.scrollBy({ top: (inner.top + inner.bottom - outer.top - outer.bottom) / 2 });
}

for (const button of buttons) {
  button.addEventListener("click", () => show(goal(button.dataset.go)));
}
for (const row of rows) {
  row.addEventListener("click", () => show(frameAfter(row)));
}
document.addEventListener("keydown", (event) => {
  const go = { ArrowLeft: "back", ArrowRight: "next" }[event.key];
  if (go && !event.altKey && !event.metaKey && !event.ctrlKey) {
    event.preventDefault();
    show(goal(go));
  }
});
stepper.querySelector(".controls").hidden = false;
show(0);
