// The form that adds or lifts a fault of any kind. The run says which kinds there are, and what keys they have.

const $ = id => document.getElementById(id);

function field(key) {
  const label = document.createElement("label"), input = document.createElement("input");
  input.name = key.name;
  input.type = key.flag ? "checkbox" : "text";
  input.required = key.required;
  label.title = key.meaning;
  label.append(`${key.name} `, input);
  return label;
}

// buildFaultForm makes the form for a network.
export function buildFaultForm(kinds, { names, edges }, send) {
  const chosen = () => kinds[$("kind").selectedIndex];
  if (!$("kind").length) $("kind").append(...kinds.map(kind => new Option(kind.name)));
  $("kind").onchange = () => {
    const places = chosen().on_nodes ? names : edges.map(([a, b]) => `${names[a]} – ${names[b]}`);
    $("keys").replaceChildren(...chosen().keys.map(field));
    $("places").replaceChildren();
    places.forEach((place, i) => $("places").append(new Option(place, i)));
  };
  $("kind").onchange();
  const nodes = () => [...$("places").selectedOptions].flatMap(({ value }) => chosen().on_nodes ? [names[value]] : edges[value].map(k => names[k]));
  $("fault").onsubmit = event => {
    event.preventDefault();
    const given = [...$("keys").querySelectorAll("input")].filter(input => input.type === "checkbox" ? input.checked : input.value.trim());
    send({ verb: chosen().name, nodes: nodes(), settings: given.map(input => `${input.name}=${input.type === "checkbox" || input.value.trim()}`) });
  };
  $("lift").onclick = () => send({ verb: "lift", kind: chosen().name, nodes: nodes() });
}

// listFaults shows those that hold, or are still to come.
export function listFaults(state) {
  $("holding").replaceChildren(...(state.faults ?? []).map(text => {
    const item = document.createElement("li");
    item.textContent = text;
    return item;
  }));
}
