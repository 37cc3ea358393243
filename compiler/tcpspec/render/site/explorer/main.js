// The run, and the ways to move along it. Moments after `time` are what Next will play.

let moments = [firstMoment(SPEC)];
let time = 0;

const now = () => moments[time];
const past = () => moments.slice(0, time + 1);

function say(words) {
  byId("message").textContent = words;
  byId("message").hidden = !words;
}

function goTo(when) {
  time = when;
  const fragment = time
    ? `#${writeLink(
        SPEC,
        past()
          .slice(1)
          .map((moment) => moment.move),
      )}`
    : "";
  history.replaceState(null, "", location.href.split("#")[0] + fragment);
  say("");
  draw();
  byId("scroll").scrollTop = byId("scroll").scrollHeight;
  const states = now().simulation.fields.map(
    (f, end) => `${END_NAMES[end]} is in ${SPEC.states[f.state]}.`,
  );
  byId("spoken").textContent = [
    time ? `${inWords(moments[time - 1], now().move)}.` : "",
    ...states,
  ].join(" ");
}

/** A move that was planned keeps the rest of the plan. */
function makeMove(move) {
  if (time === MAX_MOVES) return say(`A run can have ${MAX_MOVES} moves at most.`);
  const planned = moments[time + 1]?.move;
  if (!planned || writeMove(SPEC, planned) !== writeMove(SPEC, move)) {
    moments = [...past(), nextMoment(now(), move)];
    byId("starts").value = "";
  }
  goTo(time + 1);
}

/** The plan's next move; else to deliver the oldest segment; else, to begin with, A's first call. */
function suggestion() {
  if (moments[time + 1]) return moments[time + 1].move;
  const { simulation, flight } = now();
  const [oldest] = flight;
  if (oldest) return { kind: isOvertaken(simulation, oldest) ? "drop" : "deliver", ...oldest };
  return time
    ? undefined
    : SPEC.events.filter((e) => e.source === "user").flatMap((e) => readyCalls(0, e))[0];
}

function inWords(moment, move) {
  const { kind, end, ordinal } = move;
  const segment = move.segment ?? moment.simulation.sent[end][ordinal];
  if (!segment) return `${END_NAMES[end]}: ${invocation(SPEC, move)}`;
  const goal = ["deliver", "forge"].includes(kind) ? ` to ${END_NAMES[1 - end]}` : "";
  return `${kind} ${notation(SPEC.segment, segment)}${goal}`;
}

function draw() {
  const focused = document.activeElement.dataset.key;
  for (const end of [0, 1]) drawEnd(end, moments[Math.max(time - 1, 0)], now());
  drawLadder(past());
  drawFlight(now());
  drawMap(past());
  drawRules(now());
  drawVerdicts(now());
  const next = suggestion();
  fill(
    byId("next"),
    html("b", {}, "Next →"),
    html("span", {}, next ? inWords(now(), next) : "your move, at A or B"),
  );
  byId("next").setAttribute("aria-disabled", !next);
  for (const id of ["restart", "undo"]) byId(id).setAttribute("aria-disabled", !time);
  if (focused) refocus(focused);
}

function refocus(key) {
  const same = [...document.querySelectorAll("#board button")].find(
    (each) => each.dataset.key === key,
  );
  (same ?? byId("next")).focus({ preventScroll: true });
}

/** A link that cannot be played leaves the run as it was. */
function load(fragment, toTheEnd) {
  try {
    moments = replay(SPEC, readLink(SPEC, fragment));
    byId("starts").value = fragment;
    byId("starts").value ||= "";
    goTo(toTheEnd ? moments.length - 1 : 0);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(`That link cannot be played: ${error.message}.`);
  }
}

const forward = () => suggestion() && makeMove(suggestion());
const back = () => time && goTo(time - 1);

byId("next").onclick = forward;
byId("undo").onclick = back;
byId("restart").onclick = () => goTo(0);
byId("share").onclick = () => (goTo(time), showLink());
byId("save").onclick = showScenario;
byId("starts").onchange = ({ target }) => target.value && load(target.value, true);
DIALOG.onclose = () => document.activeElement === document.body && byId("next").focus();
window.onhashchange = () => (location.hash ? load(location.hash.slice(1), true) : goTo(0));
window.onerror = (words) => say(`The rules could not run that move: ${words}`);
document.onkeydown = (event) => {
  const act = { ArrowRight: forward, ArrowLeft: back }[event.key];
  if (!act || DIALOG.open || event.altKey || event.metaKey || event.ctrlKey) return;
  event.preventDefault();
  act();
};

{
  const fragment = location.hash.slice(1);
  const guide = document.querySelector("#starts [label=Scenarios] option");
  goTo(0);
  if (guide) load(guide.value, false);
  if (fragment) load(fragment, true);
  byId("next").focus();
}
