// Drawing. Text only ever goes in through textContent, so a name stays text.

export function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const box = { left: 58, right: 408, top: 8, bottom: 238 };

function range(values, least, margin) {
  const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0), high = values.reduce((a, b) => Math.max(a, b), values[0] ?? 0);
  const room = Math.max((high - low) * margin, (least - (high - low)) / 2, Math.abs(high) * 1e-9);
  return [low - room, high + room];
}

function ticks([low, high]) {
  const rough = (high - low) / 5.5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => power * factor >= rough);
  return Array.from({ length: 8 }, (_, i) => (Math.ceil(low / step) + i) * step).filter(x => x <= high);
}

// axes clears a chart and returns the maps from data to picture. behind draws under the grid.
function axes(svg, xRange, yRange, xLabel, yLabel, behind = () => {}) {
  svg.replaceChildren();
  const toX = x => box.left + (x - xRange[0]) / (xRange[1] - xRange[0]) * (box.right - box.left);
  const toY = y => box.bottom - (y - yRange[0]) / (yRange[1] - yRange[0]) * (box.bottom - box.top);
  const label = x => String(Number(x.toPrecision(7)));
  behind(toX);
  for (const x of ticks(xRange)) {
    add(svg, "line", { class: "grid", x1: toX(x), x2: toX(x), y1: box.top, y2: box.bottom });
    add(svg, "text", { x: toX(x), y: box.bottom + 15, "text-anchor": "middle" }, label(x));
  }
  for (const y of ticks(yRange)) {
    add(svg, "line", { class: "grid", x1: box.left, x2: box.right, y1: toY(y), y2: toY(y) });
    add(svg, "text", { x: box.left - 5, y: toY(y) + 4, "text-anchor": "end" }, label(y));
  }
  add(svg, "path", { class: "frame", d: `M${box.left} ${box.top}V${box.bottom}H${box.right}` });
  add(svg, "text", { x: (box.left + box.right) / 2, y: 273, "text-anchor": "middle" }, xLabel);
  add(svg, "text", { transform: `translate(11 ${(box.top + box.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, yLabel);
  return [toX, toY];
}

const drawable = point => point.db !== null && Math.abs(point.db) < 400;

// roundsChart draws the axes for some levels over the rounds, with the faults shaded. It returns a function that draws a line.
function roundsChart(svg, state, points, label) {
  const yRange = range(points.filter(drawable).map(point => point.db), 1, 0.05);
  const [toX, toY] = axes(svg, [0, Math.max(state.round, 10)], yRange, "round", label, toX => {
    for (const { from, to } of periods(state).filter(period => period.faulty)) {
      add(svg, "rect", { class: "fault", x: toX(from), width: toX(to) - toX(from), y: box.top, height: box.bottom - box.top });
    }
  });
  return (kind, line) => add(svg, "polyline", { class: kind, points: line.filter(drawable).map(point => `${toX(point.round)},${toY(point.db)}`).join(" ") });
}

function periods({ levels, round }) {
  return levels.map((level, i) => ({ ...level, from: level.from - 1, to: (levels[i + 1]?.from ?? Math.max(round, 10) + 1) - 1 }));
}

export function drawCurve(svg, state) {
  const line = roundsChart(svg, state, [...state.curve, ...state.levels], "square-norm of the bias (dB)");
  line("measured", state.curve);
  for (const { from, to, db } of periods(state).filter(drawable)) line("level", [{ round: from, db }, { round: to, db }]);
}

// drawScore draws one of the scores, such as "msd", with the theory through it.
export function drawScore(svg, state, score, label) {
  const [measured, predicted] = [0, 1].map(i => state.scores.map(point => ({ round: point.round, db: point[score][i] })));
  const line = roundsChart(svg, state, [...measured, ...predicted], `${label} (dB)`);
  line("measured", measured);
  line("theory", predicted);
}

export function drawEstimates(svg, state) {
  const flat = state.optimum.length < 2, down = new Set(state.down);
  const every = Math.ceil(state.estimates.length / 500);
  const points = vectors => vectors.map((w, k) => flat ? [w[0], k] : w)
    .filter((w, k) => k % every === 0 && !down.has(k) && w.every(x => x !== null && Math.abs(x) < 1e100));
  const estimates = points(state.estimates), predicted = points(state.predicted);
  // A cost that is not convex has no optimum to mark.
  const optimum = state.optimum.includes(null) ? [] : [flat ? [state.optimum[0], (state.estimates.length - 1) / 2] : state.optimum];
  const optima = state.references ? points(state.references) : optimum;
  const extent = i => range([...optima, ...estimates, ...predicted].map(w => w[i]), 1e-6, 0.08);
  const [toX, toY] = axes(svg, extent(0), extent(1), "first coordinate", flat ? "node" : "second coordinate");
  for (const [x, y] of predicted) add(svg, "circle", { class: "predicted", cx: toX(x), cy: toY(y), r: 5.5 });
  for (const [x, y] of estimates) add(svg, "circle", { class: "estimate", cx: toX(x), cy: toY(y), r: 3 });
  for (const [x, y] of optima) add(svg, "path", { class: "optimum", d: `M${toX(x) - 6} ${toY(y) - 6}l12 12m0 -12l-12 12` });
}

// buildNetwork draws a network once, and returns a function that shows a state in it.
export function buildNetwork(svg, { names, positions, edges }, send) {
  const [width, height] = [0, 1].map(i => positions.reduce((most, p) => Math.max(most, p[i]), 0));
  const scale = Math.min(350 / (width || 1e-9), 226 / (height || 1e-9));
  const at = positions.map(([x, y]) => [210 + (x - width / 2) * scale, 147 - (y - height / 2) * scale]);
  const unit = Math.min(9, 42 / Math.sqrt(names.length));
  svg.replaceChildren();
  svg.setAttribute("viewBox", "0 0 420 280");
  svg.style.setProperty("--stroke", Math.min(1.6, unit / 4));
  const control = (kind, title, act) => {
    const group = add(svg, "g", { class: kind, role: "button", tabindex: 0 });
    add(group, "title", {}, title);
    group.addEventListener("click", () => act(group.classList));
    group.addEventListener("keydown", event => event.key === "Enter" && act(group.classList));
    return group;
  };
  const links = edges.map(([a, b]) => {
    const link = control("link", `${names[a]} – ${names[b]}`,
      is => send({ verb: is.contains("cut") || is.contains("lossy") ? "heal" : "cut", nodes: [names[a], names[b]] }));
    const [[x1, y1], [x2, y2]] = [at[a], at[b]], reach = 0.7 * unit;
    add(link, "rect", {
      class: "target", x: 0, y: -reach, width: Math.hypot(x2 - x1, y2 - y1), height: 2 * reach,
      transform: `translate(${x1} ${y1}) rotate(${Math.atan2(y2 - y1, x2 - x1) * 180 / Math.PI})`,
    });
    add(link, "line", { x1, y1, x2, y2 });
    return link;
  });
  const discs = names.map((name, k) => {
    const node = control("node", name, is => send({ verb: is.contains("down") ? "revive" : "kill", nodes: [name] }));
    if (names.length <= 60) {
      add(node, "text", { x: at[k][0], y: at[k][1] - 1.3 * unit - 2, "text-anchor": "middle" }, name.length > 14 ? name.slice(0, 13) + "…" : name);
    }
    return add(node, "circle", { cx: at[k][0], cy: at[k][1], r: unit });
  });
  return state => {
    const down = new Set(state.down), lying = new Set(state.lying), mean = state.q.reduce((a, b) => a + b, 0) / names.length || 1;
    links.forEach((link, i) => {
      link.classList.toggle("cut", state.delivery[i] === 0);
      link.classList.toggle("lossy", state.delivery[i] > 0 && state.delivery[i] < 1);
      link.classList.toggle("impaired", state.delivery[i] === 1 && state.impaired[i]);
    });
    discs.forEach((disc, k) => {
      const share = Math.max((state.q[k] ?? mean) / mean, 0), is = disc.parentNode.classList;
      disc.setAttribute("r", unit * (down.has(k) ? 0.8 : Math.min(Math.max(Math.sqrt(share), 0.4), 2.5)));
      is.toggle("down", down.has(k));
      is.toggle("lying", lying.has(k));
      is.toggle("over", share > 1.02);
      is.toggle("under", share < 0.98);
    });
  };
}
