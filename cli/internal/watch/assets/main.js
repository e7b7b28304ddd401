import { buildNetwork, drawCurve, drawEstimates, drawScore } from "./draw.js";
import { buildFaultForm, listFaults } from "./faults.js";

const $ = id => document.getElementById(id);
const get = async path => (await fetch(path)).json();

async function send(command) {
  try {
    const answer = await (await fetch("command", { method: "POST", body: JSON.stringify(command) })).json();
    $("notice").textContent = answer.error ?? "";
  } catch {
    $("notice").textContent = "The run is no longer there.";
  }
}

function describe(state) {
  const round = `Round ${state.round.toLocaleString("en")}`;
  if (state.ending) return state.ending;
  if (state.status !== "interrupted") return `${round}: this experiment has ended (${state.status}).`;
  if (state.paused) return `${round}: paused.`;
  if (state.waiting) return `${round}: settled. Change something, or finish for the verdict.`;
  return `${round}, ${Math.round(state.rounds_per_second).toLocaleString("en")} rounds/s.`;
}

function show(state) {
  $("status").textContent = describe(state);
  $("pause").textContent = state.paused ? "Play" : "Pause";
  $("accelerated").hidden = !state.accelerated;
  if (document.activeElement !== $("speed")) $("speed").value = state.speed;
  for (const name of document.querySelectorAll(".reference")) name.textContent = state.reference;
  drawCurve($("curve"), state);
  $("score").onchange = () => drawScore($("scores"), state, $("score").value, $("score").selectedOptions[0].text);
  $("score").onchange();
  drawEstimates($("estimates"), state);
  listFaults(state);
  $("events").replaceChildren(...(state.events ?? []).toReversed().map(event => {
    const item = document.createElement("li");
    item.textContent = `Round ${event.round}: ${event.kind === "injected" ? "injected: " : ""}${event.text}`;
    return item;
  }));
}

$("pause").addEventListener("click", () => send({ verb: $("pause").textContent.toLowerCase() }));
$("speed").addEventListener("change", () => send({ verb: "speed", amount: Number($("speed").value) }));
$("finish").addEventListener("click", () => send({ verb: "finish" }));

try {
  const run = await get("run");
  $("scenario").textContent = document.title = `diffnet: ${run.scenario}`;
  $("experiment").append(...run.experiments.map((label, i) => new Option(label, i)));
  $("experiment").hidden = run.experiments.length < 2;
  // One request at a time, so that a slow page simply sees fewer states.
  for (let shown, showNetwork, previous, ended; !ended; await new Promise(next => setTimeout(next, 150))) {
    if (shown !== $("experiment").value) {
      shown = $("experiment").value;
      const network = await get(`network?experiment=${shown}`);
      showNetwork = buildNetwork($("network"), network, send);
      buildFaultForm(run.kinds, network, send);
      previous = "";
    }
    const text = await (await fetch(`state?experiment=${shown}`)).text();
    if (text !== previous) {
      const state = JSON.parse(previous = text);
      showNetwork(state);
      show(state);
      ended = state.ending;
    }
  }
} catch (error) {
  if (!(error instanceof TypeError && /fetch|load|network/i.test(error.message))) throw error;
  $("status").textContent = "The run is no longer there. Its directory has the report.";
}
$("controls").disabled = true;
$("fault").inert = true;
