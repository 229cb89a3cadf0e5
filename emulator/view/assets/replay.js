// The page's state, and its controls.

const map = new NetworkMap($("map"), $("zoom"));
const air = new AirTimeline($("rows"), pickOnAir, describeAir);
let broadcast = null; // null while the whole run is shown
let now = 0, selected = null, timer = null, chosenSpeed = null, logLines = [];

const roleOf = (node) => data.roles.find(([, nodes]) => nodes.includes(node))[0];

const stateWords = (state) => (state === "unsent" ? MARKS.unsent.label : state);

function clockText({ time, over }) {
  if (over) return "End";
  if (!data.physical) return `Slot ${number(time)} (${+(time * data.slotSeconds).toPrecision(10)} s)`;
  return instant(time) + (broadcast.start ? ` (+${duration(time - broadcast.start)})` : "");
}

function render() {
  if (!broadcast) {
    map.show({ time: data.map.times[0], fills: colourNodes() }, selected);
    drawHistogram($("histogram"), data.run.histogram);
    if (selected !== null) $("name").textContent = `Node ${nameOf(selected)}`;
    return;
  }
  const moment = broadcast.at(now);
  countStates(moment);
  map.show(moment, selected);
  air.show(moment, selected);
  drawCoverage($("coverage"), broadcast, now);
  if (data.u) $("place").textContent = drawTriangle($("triangle"), data.u, broadcast, Math.min(now, broadcast.end));
  $("scrub").value = broadcast.stopAt(now);
  $("scrub").setAttribute("aria-valuetext", ($("slot").textContent = clockText(moment)));
  $("status").title = $("happening").textContent = broadcast.describe(moment);
  $("share").textContent = `${number(moment.covered)} of ${number(data.ids.length)}, ${counted(moment.transmissions, "transmission")}`;
  if (selected !== null) $("name").textContent = `Node ${nameOf(selected)}: ${stateWords(moment.states[selected])}`;
  for (const [time, line] of logLines) line.className = time === now ? "now" : time > now ? "later" : "";
}

// Playing and stepping

function go(time) {
  now = time;
  render();
}

const timeOf = (stop) => broadcast.stops[clamp(stop, 0, broadcast.stops.length - 1)];

function pause() {
  clearInterval(timer);
  timer = null;
  $("play").textContent = "Play";
  $("status").setAttribute("aria-live", "polite");
}

// A speed is a number of steps a second or, after an x, a multiple of real time.
function play() {
  pause();
  if (now >= broadcast.last) go(broadcast.start);
  $("play").textContent = "Pause";
  $("status").setAttribute("aria-live", "off");
  const speed = $("speed").value, inTime = speed.startsWith("x"), from = now, began = performance.now();
  timer = setInterval(() => {
    const elapsed = (performance.now() - began) / 1000;
    go(inTime ? Math.min(from + elapsed * speed.slice(1), broadcast.last) : timeOf(broadcast.stopAt(now) + 1));
    if (now >= broadcast.last) pause();
  }, inTime ? 33 : 1000 / speed);
}

function jump(stop) {
  pause();
  go(timeOf(stop));
}

// One that plays a broadcast in some seconds.
function fittingSpeed({ stops, start, end, sent }) {
  const airtime = sent.reduce((sum, frame) => sum + frame.end - frame.start, 0); // if slight, real time is mostly waiting
  if (airtime <= (end - start) / 20) return stops.length > 40 ? 10 : stops.length > 12 ? 3 : 1;
  return `x${[0.01, 0.1, 1].find((speed) => (end - start) / speed < 30) ?? 10}`;
}

// Choosing a broadcast, and a node

function choose(part) {
  pause();
  broadcast = part && new Broadcast(part);
  document.body.classList.toggle("whole", !part);
  $("broadcast").selectedIndex = part ? data.broadcasts.indexOf(part) : data.broadcasts.length;
  buildLegend(broadcast);
  if (part) {
    now = part.start;
    $("speed").value = chosenSpeed ?? fittingSpeed(broadcast);
    air.open(broadcast);
    describeAir();
    $("scrub").max = broadcast.stops.length - 1;
    $("overview").replaceChildren(...paragraphs(part.overview));
    showFigures($("cost"), part.figures);
  }
  select(selected);
}

function select(node) {
  selected = node;
  $("node").hidden = $("journal").hidden = node === null;
  $("run").hidden = node !== null;
  $("unknown").textContent = "";
  logLines = [];
  if (node !== null) {
    const load = broadcast && data.run.count === 1 ? nodeFigures(node).map(([label, value]) => `${label.toLowerCase()} ${value}`) : [];
    $("about").textContent = [data.names[node] && `id ${data.ids[node]}`, roleOf(node), ...load].filter(Boolean).join(" · ");
    $("story").replaceChildren(...paragraphs(broadcast?.stories[node] ?? []));
    showFigures($("load"), nodeFigures(node));
    if (broadcast) showLog(node);
    document.querySelector("aside").scrollTop = 0;
  }
  render();
}

function showLog(node) {
  const { logs, start, end } = broadcast;
  const general = (data.logs[node] ?? []).filter(([time, , fleeting]) => !fleeting || (time >= start && time <= end));
  logLines = [...general, ...(logs[node] ?? [])].sort((a, b) => a[0] - b[0]).map(([time, text]) => {
    const line = element("li"), link = element("button", instant(time));
    link.addEventListener("click", () => jump(broadcast.stopAt(time)));
    line.append(link, element("span", text));
    return [time, line];
  });
  $("log").replaceChildren(logLines.length ? "" : element("li", "It logged nothing."));
  for (const [, line] of logLines) $("log").append(line);
}

function pickOnAir({ node, time, frame }) {
  if (frame) jump(broadcast.stopAt(frame.own ? frame.end : frame.start));
  else if (time !== undefined) jump(broadcast.stopAt(time));
  if (frame ?? node !== undefined) select(frame?.node ?? node);
  describeAir(frame);
}

function describeAir(frame) {
  const { frames } = broadcast, collided = broadcast.sent.filter(({ lostAt }) => lostAt.length).length;
  const key = [
    counted(broadcast.sent.length, "transmission"),
    data.collisions !== null && `${collided ? `${number(collided)} (×)` : "none"} collided${data.collisions}`,
    frames.some(({ own, control }) => !own && !control) && "grey: other broadcasts",
    frames.some(({ control }) => control) && "thin: control frames",
  ];
  $("airnote").title = $("airnote").textContent = frame ? describeFrame(frame) : key.filter(Boolean).join(" · ");
}

function hover(node) {
  const state = broadcast && stateWords(map.moment.states[node]);
  $("tip").textContent = node === null ? "" : [nameOf(node), roleOf(node), state].filter(Boolean).join(" · ");
}

// Searching

function search(event) {
  event.preventDefault();
  const typed = $("query").value, found = findNodes(typed);
  if (found.length === 1) {
    map.centreOn(found[0]);
    select(found[0]);
    $("query").blur();
    $("node").scrollIntoView({ block: "nearest" });
  } else if (typed) {
    const both = (node) => (data.names[node] ? `${shortened(node)} (${data.ids[node]})` : shortened(node));
    $("unknown").textContent = found.length ? `${counted(found.length, "node")} match: ${some(found.map(both), 3)}` : "No such node";
  }
}

function suggest() {
  const typed = fold($("query").value), holds = (word) => fold(word).includes(typed);
  const found = typed ? [...data.ids.keys()].filter((node) => holds(data.ids[node]) || holds(nameOf(node))).slice(0, 12) : [];
  $("names").replaceChildren(...found.map((node) => new Option(nameOf(node), data.ids[node])));
  $("unknown").textContent = "";
}

// Wiring

function toggleAir() {
  const hidden = ($("rows").hidden = !$("rows").hidden);
  $("fold").textContent = hidden ? "Show" : "Hide";
  $("fold").setAttribute("aria-expanded", !hidden);
  render();
}

const ACTIONS = {
  play: () => broadcast && (timer ? pause() : play()),
  back: () => broadcast && jump(broadcast.stops.findLastIndex((time) => time < now)),
  next: () => broadcast && jump(broadcast.stopAt(now) + 1),
  closer: () => map.magnify(1.5, map.focus()),
  farther: () => map.magnify(1 / 1.5),
  fit: () => map.magnify(0),
  finer: () => air.magnify(3),
  coarser: () => air.magnify(1 / 3),
  close: () => select(null),
  whole: () => choose(null),
  fold: toggleAir,
};
const KEYS = {
  " ": ACTIONS.play,
  ArrowLeft: ACTIONS.back,
  ArrowRight: ACTIONS.next,
  Home: () => broadcast && jump(0),
  End: () => broadcast && jump(Infinity),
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
    if (event.buttons) jump(broadcast.stopAt(timeUnder($("coverage"), broadcast, event.offsetX)));
  });
}
listenToMap(map, select, hover);
$("scrub").addEventListener("input", () => jump(+$("scrub").value));
$("speed").addEventListener("change", () => {
  chosenSpeed = $("speed").value;
  if (timer) play();
});
$("measure").addEventListener("change", render);
$("broadcast").addEventListener("change", () => choose(data.broadcasts[$("broadcast").selectedIndex]));
$("search").addEventListener("submit", search);
$("query").addEventListener("input", (event) => (event.inputType === "insertReplacementText" || !event.inputType ? search(event) : suggest()));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  palette.clear();
  buildLegend(broadcast);
  render();
});

$("title").textContent = data.title;
for (const { index, source, covered } of data.broadcasts) {
  $("broadcast").add(new Option(`Broadcast ${index}: ${percent(covered / data.ids.length)} covered, from ${shortened(source)}`));
}
$("broadcast").add(Object.assign(new Option("Replay a broadcast…"), { hidden: true, disabled: true }));
$("broadcast").hidden = $("whole").hidden = data.run.count === 1;
$("sequence").hidden = !data.u;
for (const [speed, text] of data.physical ? [[0.01, "100× slower"], [0.1, "10× slower"], [1, "real time"], [10, "10× faster"]] : []) {
  $("speed").add(new Option(text, `x${speed}`));
}
$("notes").prepend(...paragraphs([...data.notes, ...data.runNotes]));
buildWholeRun(choose);
choose(data.run.worstFirst ? null : data.broadcasts[0]);
new ResizeObserver(render).observe($("field"));
