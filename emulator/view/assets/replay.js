// The page's state, and its controls.

const map = new NetworkMap($("map"), $("zoom"));
const air = new AirTimeline($("rows"), pickOnAir, describeAir);
const log = new NodeLog($("log"));
let broadcast = null; // null while the whole run is shown
let now = 0, selected = null, timer = null, chosenSpeed = null;

const hasCollided = ({ lostAt }) => lostAt.length > 0;
const roleOf = (node) => data.roles.find(([, nodes]) => nodes.includes(node))[0];

const stateWords = (state) => (["unsent", "late"].includes(state) ? MARKS[state].label : state);

function clockText({ time, over }) {
  if (over) return "End";
  if (!data.physical) return `Slot ${number(time)} (${+(time * data.slotSeconds).toPrecision(10)} s)`;
  return instant(time) + (broadcast.start ? ` (+${duration(time - broadcast.start)})` : "");
}

// `picked` is a frame to mark on the timeline.
function render(picked = air.chosen) {
  if (!broadcast) {
    map.show({ time: data.map.times[0], fills: colourNodes() }, selected);
    drawHistogram($("histogram"), data.run.histogram);
    if (selected !== null) $("name").textContent = `Node ${nameOf(selected)}`;
    return;
  }
  const moment = broadcast.at(now);
  countStates(moment);
  map.show(moment, selected);
  air.show(moment, selected, picked);
  describeAir();
  drawCoverage($("coverage"), broadcast, now);
  if (data.u) $("place").textContent = drawTriangle($("triangle"), data.u, broadcast, Math.min(now, broadcast.end));
  $("scrub").value = broadcast.stopAt(now);
  $("scrub").setAttribute("aria-valuetext", ($("slot").textContent = clockText(moment)));
  $("status").title = $("happening").textContent = broadcast.describe(moment);
  $("share").textContent = `${number(moment.covered)} of ${number(data.ids.length)}, ${counted(moment.transmissions, "transmission")}`;
  if (selected === null) return;
  $("name").textContent = `Node ${nameOf(selected)}: ${stateWords(moment.states[selected])}`;
  log.show(now);
}

// The address

// Another broadcast or node is a new entry in the browser's history, and another moment is not.
function remember(isNew = false) {
  writeAddress({ index: broadcast?.index ?? null, node: selected, time: now >= broadcast?.last ? Infinity : now }, isNew);
}

function followAddress() {
  const { part, node, time, lacking } = readAddress(), usual = data.run.worstFirst ? null : data.broadcasts[0];
  selected = node;
  showBroadcast(part === undefined ? usual : part, data.run.chosen, time);
  if (broadcast) air.frameCollision();
  $("unknown").textContent = lacking.join(" ");
}

// Playing and stepping

function go(time) {
  now = clamp(time, broadcast.start, broadcast.last);
  render();
  remember();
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

// Shows a broadcast, or with null the whole run. One that is opened for its misses opens at its end, where they show.
function showBroadcast(part, forMisses, time = NaN) {
  pause();
  broadcast = part && new Broadcast(part);
  document.body.classList.toggle("whole", !part);
  $("broadcast").selectedIndex = part ? data.broadcasts.indexOf(part) : data.broadcasts.length;
  buildLegend(broadcast);
  if (part) {
    const usual = forMisses && part.covered < data.ids.length ? broadcast.last : part.start;
    now = clamp(Number.isNaN(time) ? usual : time, part.start, broadcast.last);
    $("speed").value = chosenSpeed ?? fittingSpeed(broadcast);
    air.open(broadcast);
    $("collision").hidden = !broadcast.sent.some(hasCollided);
    $("scrub").max = broadcast.stops.length - 1;
    $("overview").replaceChildren(...storyParagraphs(part.overview, broadcast, null));
    showFigures($("cost"), part.figures);
  }
  showNode(selected);
}

function choose(part, forMisses) {
  showBroadcast(part, forMisses);
  remember(true);
  scrollTo(0, 0);
}

function select(node, picked) {
  const isNew = node !== selected;
  showNode(node, picked);
  remember(isNew);
}

function showNode(node, picked) {
  selected = node;
  $("node").hidden = node === null;
  $("run").hidden = node !== null;
  $("unknown").textContent = "";
  if (node !== null) {
    const load = broadcast && data.run.count === 1 ? nodeFigures(node).map(([label, value]) => `${label.toLowerCase()} ${value}`) : [];
    $("about").textContent = [data.names[node] && `id ${data.ids[node]}`, roleOf(node), ...load].filter(Boolean).join(" · ");
    $("story").replaceChildren(...(broadcast ? storyParagraphs(broadcast.stories[node], broadcast, node) : []));
    showFigures($("load"), nodeFigures(node));
    if (broadcast) log.open(broadcast, node);
    for (const scrolls of [document.querySelector("aside"), $("node"), $("account")]) scrolls.scrollTop = 0;
  }
  render(picked);
}

// On a phone the node's panel covers the bottom of the screen. This scrolls a stretch of the page to above it.
function keepInView(top, bottom) {
  if ($("node").hidden || getComputedStyle($("node")).position !== "fixed") return;
  const below = bottom - $("node").getBoundingClientRect().top;
  scrollBy(0, Math.min(Math.max(below, 0), top));
}

function pickOnMap(node) {
  select(node);
  const y = $("map").getBoundingClientRect().top + map.y[node];
  keepInView(y - 40, y + 40);
}

function pickOnAir({ node, time, frame }) {
  if (frame) pickFrame(frame);
  else if (time !== undefined) jump(broadcast.stopAt(time));
  else if (node !== undefined) select(node);
}

// Goes to the end of a frame, when what it covered and where it collided are known.
function pickFrame(frame) {
  if (!frame) return;
  pause();
  now = Math.min(frame.end, broadcast.end);
  select(frame.node, frame);
  air.frameCollision();
  const { top, bottom } = $("onair").getBoundingClientRect();
  keepInView(top, bottom);
}

function describeAir(frame = air.chosen) {
  const { frames } = broadcast, collided = broadcast.sent.filter(hasCollided).length;
  const key = [
    counted(broadcast.sent.length, "transmission"),
    data.collisions !== null && `${collided ? `${number(collided)} (×)` : "none"} collided${data.collisions}`,
    frames.some(({ own, control }) => !own && !control) && "grey: other broadcasts",
    frames.some(({ control }) => control) && "thin: control frames",
  ];
  $("airnote").textContent = frame ? describeFrame(frame, broadcast.rivals(frame)) : key.filter(Boolean).join(" · ");
}

function hover(node) {
  const state = broadcast && stateWords(map.moment.states[node]);
  $("tip").textContent = node === null ? "" : [nameOf(node), roleOf(node), state].filter(Boolean).join(" · ");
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
  collision: () => broadcast && pickFrame(air.neighbour(1, hasCollided) ?? broadcast.sent.find(hasCollided)),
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
  "[": () => broadcast && pickFrame(air.neighbour(-1)),
  "]": () => broadcast && pickFrame(air.neighbour(1)),
  c: ACTIONS.collision,
  C: ACTIONS.collision,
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
  // A menu keeps only the up and down keys and Enter, so that a step never changes it. Many keyboards type [ with AltGr.
  const own = event.target.matches("#query") || (event.key === " " && event.target.matches("button"));
  const modified = event.metaKey || ((event.ctrlKey || event.altKey) && !event.getModifierState("AltGraph"));
  const key = (event.target === $("air") && { ArrowUp: "[", ArrowDown: "]" }[event.key]) || event.key;
  if (own || modified || !Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  KEYS[key]();
});
document.addEventListener("click", (event) => {
  const { time } = event.target.dataset;
  if (time === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return; // those open the link elsewhere
  event.preventDefault();
  pause();
  go(+time);
  air.frameCollision();
});
for (const name of ["pointerdown", "pointermove"]) {
  $("coverage").addEventListener(name, (event) => {
    if (event.buttons) jump(broadcast.stopAt(timeUnder($("coverage"), broadcast, event.offsetX)));
  });
}
listenToMap(map, pickOnMap, hover);
listenToSearch((node) => {
  map.centreOn(node);
  pickOnMap(node);
});
listenToAddress(followAddress);
$("scrub").addEventListener("input", () => jump(+$("scrub").value));
$("speed").addEventListener("change", () => {
  chosenSpeed = $("speed").value;
  if (timer) play();
});
$("measure").addEventListener("change", () => render());
$("broadcast").addEventListener("change", () => choose(data.broadcasts[$("broadcast").selectedIndex], data.run.worstFirst));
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
$("notes").prepend(...paragraphs([...data.notes, ...data.runNotes.map((note) => note.replace(/^(?=[a-z])/, "Note: ")), data.parameters].filter(Boolean)));
buildWholeRun((part) => choose(part, true));
followAddress();
new ResizeObserver(() => render()).observe($("field"));
