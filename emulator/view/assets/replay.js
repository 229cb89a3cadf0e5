// The controls and the text. Whatever comes from the run is set as textContent, never as markup.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const map = new NetworkMap($("map"), data, select);
let timeline, stop = 0, selected = null, timer = null, logLines = [];

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function some(items, most = 4) {
  const words = items.length > most + 1 ? [...items.slice(0, most), `${number(items.length - most)} more`] : items;
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : words[0];
}

const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const nodes = (ranks) => `${ranks.length > 1 ? "Nodes" : "Node"} ${some(ranks.map((node) => data.ids[node]))}`;

function happening({ over, senders, arrivals, faults, slot }) {
  if (over) return timeline.cutShort ? "The run was cut short here." : "The broadcast is over.";
  const parts = [];
  if (senders.length) parts.push(`${nodes(senders)} transmitted, covering ${counted(arrivals.length, "node")}.`);
  for (const kind of ["crashed", "restarted"]) {
    const struck = faults.filter((fault) => fault[1] === kind).map((fault) => fault[2]);
    if (struck.length) parts.push(`${nodes(struck)} ${kind}.`);
  }
  for (const kind of ["cut", "healed"]) {
    const links = faults.filter((fault) => fault[1] === kind).map(([, , a, b]) => `${data.ids[a]} → ${data.ids[b]}`);
    if (links.length) parts.push(`Links ${kind}: ${some(links)}.`);
  }
  for (const state of ["scheduled", "retired"]) {
    const changed = new Set(timeline.changes.filter((each) => each[0] === slot && each[2] === state).map((each) => each[1]));
    if (changed.size) parts.push(`${counted(changed.size, "node")} ${state}.`);
  }
  return parts.join(" ");
}

function render() {
  const moment = timeline.at(stop), { slot } = moment;
  map.show(moment, selected, timeline.source);
  drawCoverage($("coverage"), timeline, slot);
  if (data.u) $("place").textContent = drawTriangle($("triangle"), data.u, timeline, slot - moment.over);
  $("scrub").value = stop;
  $("slot").textContent = moment.over ? "End" : `Slot ${number(slot)} (${+(slot * data.seconds).toPrecision(10)} s)`;
  $("scrub").setAttribute("aria-valuetext", $("slot").textContent);
  $("happening").textContent = happening(moment);
  $("share").textContent = `${number(moment.covered)} of ${number(data.ids.length)}, ${counted(moment.transmissions, "transmission")}`;
  for (const item of $("legend").querySelectorAll("[data-state]")) {
    const count = moment.states.filter((state) => state === item.dataset.state).length;
    item.lastChild.textContent = number(count);
  }
  if (selected !== null) $("name").textContent = `Node ${data.ids[selected]}: ${moment.states[selected]}`;
  for (const [when, line] of logLines) line.className = when === slot ? "now" : when > slot ? "later" : "";
}

function go(to) {
  stop = clamp(to, 0, timeline.stops.length - 1);
  render();
}

function pause() {
  clearInterval(timer);
  timer = null;
  $("play").textContent = "Play";
  $("status").setAttribute("aria-live", "polite");
}

function play() {
  pause();
  if (stop === timeline.stops.length - 1) go(0);
  $("play").textContent = "Pause";
  $("status").setAttribute("aria-live", "off");
  timer = setInterval(() => {
    go(stop + 1);
    if (stop === timeline.stops.length - 1) pause();
  }, 1000 / $("speed").value);
}

function jump(to) {
  pause();
  go(to);
}

function select(node) {
  selected = node;
  $("node").hidden = node === null;
  $("run").hidden = node !== null;
  $("unknown").textContent = "";
  const log = node === null ? [] : data.logs[node].filter(([, index]) => index === null || index === timeline.index);
  logLines = log.map(([slot, , text]) => {
    const line = element("li"), link = element("button", slot ?? "…");
    if (slot !== null) link.addEventListener("click", () => jump(timeline.stopAt(slot)));
    line.append(link, element("span", text));
    return [slot ?? -Infinity, line];
  });
  $("log").replaceChildren(log.length ? "" : element("li", "It logged nothing."));
  for (const [, line] of logLines) $("log").append(line);
  $("story").replaceChildren(...(timeline.stories[node] ?? []).map((sentence) => element("p", sentence)));
  render();
}

function choose(part) {
  pause();
  timeline = new Timeline(data, part);
  stop = 0;
  const seen = new Set([...timeline.changes.map((each) => each[2]), ...timeline.at(part.stops.length - 1).states]);
  for (const state of ["scheduled", "retired", "down", "missed"]) {
    $("legend").querySelector(`[data-state=${state}]`).hidden = !seen.has(state);
  }
  $("scrub").max = timeline.stops.length - 1;
  $("overview").replaceChildren(...part.overview.map((line) => element("p", line.trim(), line.startsWith(" ") ? "detail" : "")));
  select(selected);
}

function search(event) {
  event.preventDefault();
  const typed = $("query").value, loose = typed.trim().toLowerCase();
  const alike = [...data.ids.keys()].filter((node) => data.ids[node].toLowerCase() === loose);
  const node = data.ids.includes(typed) ? data.ids.indexOf(typed) : alike.length === 1 ? alike[0] : null;
  if (node !== null) {
    map.centreOn(node);
    select(node);
    $("query").blur();
    $("node").scrollIntoView({ block: "nearest" });
  } else if (typed) $("unknown").textContent = "No such node";
}

function suggest() {
  const typed = $("query").value.trim().toLowerCase();
  const names = typed ? data.ids.filter((id) => id.toLowerCase().includes(typed)).slice(0, 12) : [];
  $("names").replaceChildren(...names.map((id) => new Option(id, id)));
  $("unknown").textContent = "";
}

function addToLegend(text, draw) {
  const item = element("li"), icon = element("canvas");
  draw(blank(icon, 20, 20).pen);
  item.append(icon, element("span", text));
  $("legend").append(item);
  return item;
}

const ACTIONS = {
  play: () => (timer ? pause() : play()),
  back: () => jump(stop - 1),
  next: () => jump(stop + 1),
  closer: () => map.magnify(1.5),
  farther: () => map.magnify(1 / 1.5),
  fit: () => map.magnify(0),
  close: () => select(null),
};
const KEYS = {
  " ": ACTIONS.play,
  ArrowLeft: ACTIONS.back,
  ArrowRight: ACTIONS.next,
  Home: () => jump(0),
  End: () => jump(Infinity),
  "+": ACTIONS.closer,
  "=": ACTIONS.closer,
  "-": ACTIONS.farther,
  0: ACTIONS.fit,
  Escape: ACTIONS.close,
  "/": () => $("query").select(),
};

for (const [id, action] of Object.entries(ACTIONS)) {
  $(id).addEventListener("click", (event) => {
    action();
    if (event.detail) $(id).blur(); // after a click, space must play, not press this button again
  });
}
document.addEventListener("keydown", (event) => {
  const own = event.target.matches("#query, select") || (event.key === " " && event.target.matches("button"));
  if (own || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]();
});
for (const name of ["pointerdown", "pointermove"]) {
  $("coverage").addEventListener(name, (event) => {
    if (event.buttons) jump(timeline.stopAt(slotUnder($("coverage"), timeline, event.offsetX)));
  });
}
$("scrub").addEventListener("input", () => jump(+$("scrub").value));
$("speed").addEventListener("change", () => timer && play());
$("broadcast").addEventListener("change", () => choose(data.broadcasts[$("broadcast").selectedIndex]));
$("search").addEventListener("submit", search);
$("query").addEventListener("input", (event) => (event.inputType === "insertReplacementText" || !event.inputType ? search(event) : suggest()));

for (const [state, mark] of Object.entries(MARKS)) {
  const item = addToLegend(state, (pen) => paint(pen, mark, () => mark.path(pen, 10, 10, state === "transmitting" ? 4.5 : 5.5)));
  item.dataset.state = state;
  item.append(element("b"));
}
if (data.faults.some(([, kind]) => kind === "cut")) {
  addToLegend("cut link", (pen) => paint(pen, { stroke: RED, width: 1.6, dash: [4, 3] }, () => segment(pen, 1, 10, 19, 10)));
}
for (const { index, source, start } of data.broadcasts) {
  $("broadcast").add(new Option(`Broadcast ${index}, from ${data.ids[source].slice(0, 24)} in slot ${number(start)}`));
}
$("broadcast").hidden = data.broadcasts.length === 1 && data.broadcasts[0].index === 0;
$("title").textContent = data.title;
$("sequence").hidden = !data.u;
$("speed").value = data.broadcasts[0].stops.length > 40 ? 10 : data.broadcasts[0].stops.length > 12 ? 3 : 1;
$("notes").prepend(...data.notes.map((note) => element("p", note)));
choose(data.broadcasts[0]);
new ResizeObserver(render).observe($("field"));
