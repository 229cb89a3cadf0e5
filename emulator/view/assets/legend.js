// The key beside the map.

function legendItem(text, mark, count = "") {
  const item = element("li"), icon = element("canvas"), { pen } = blank(icon, 20, 20);
  const radius = mark === MARKS.transmitting || mark.stroke && !mark.fill ? 4.3 : 5.5;
  pen.filter = mark.filter ?? "none";
  if (mark.path) paint(pen, mark, () => mark.path(pen, 10, 10, radius));
  else paint(pen, mark, () => segment(pen, 1, 10, 19, 10));
  item.append(icon, element("span", text), element("b", count));
  return item;
}

// It lists only what the broadcast has. Without one, it lists the roles and the links.
function buildLegend(broadcast) {
  const seen = new Set(broadcast && ["uncovered", "transmitting", ...broadcast.changes.map((each) => each[2]), ...broadcast.at(broadcast.last).states]);
  if (broadcast?.down.length) seen.add("down");
  $("legend").replaceChildren();
  for (const [state, mark] of Object.entries(MARKS).filter(([state]) => seen.has(state))) {
    $("legend").appendChild(legendItem(mark.label ?? state, mark)).dataset.state = state;
  }
  const symbols = [];
  if (broadcast) symbols.push(legendItem("source", SOURCE));
  if (broadcast?.sent.some(({ lostAt }) => lostAt.length)) symbols.push(legendItem("collision", COLLIDED));
  for (const [role, nodes] of data.roles.filter(([role]) => role)) {
    const mark = RINGED.find((each) => each.role === role)?.mark;
    symbols.push(legendItem(mark ? role : `${role} (no ring)`, mark ?? {}, number(nodes.length)));
  }
  const { origins, strengths, terrain } = data.map;
  if (origins.includes("observed")) symbols.push(legendItem("observed link", { ...LINK, width: 2 }));
  for (const origin of origins.filter((each) => ["predicted", "guessed"].includes(each))) {
    symbols.push(legendItem(`${origin} link`, { ...UNCERTAIN_LINK, width: 2 }));
  }
  if (strengths.length) {
    const look = { ...(origins.includes("guessed") ? UNCERTAIN_LINK : LINK), width: 2 };
    if (!origins.includes("observed") && !origins.includes("guessed")) symbols.push(legendItem("strong link", look));
    symbols.push(legendItem("weak link", { ...look, alpha: 0.35 }));
  }
  const arrow = (pen, x, y) => [[-9, 0, 9, 0], [-3, -4, 4, 0], [-3, 4, 4, 0]].forEach(([a, b, c, d]) => segment(pen, x + a, y + b, x + c, y + d));
  if (data.map.oneWay.length) symbols.push(legendItem("one-way link", { stroke: "grey", path: arrow }));
  if (broadcast?.cut.length || broadcast?.faults.some(([, kind]) => kind === "cut")) symbols.push(legendItem("cut link", CUT));
  const swatch = (pen) => pen.rect(2, 4, 16, 12);
  for (const [fill, text] of terrain?.key ?? []) symbols.push(legendItem(text, { fill, alpha: +colour("terrain-opacity"), filter: colour("terrain-filter"), path: swatch }));
  $("symbols").replaceChildren(...symbols);
}

// A state that no node is in has no count, and at the end no line. By then, a node that never had the message is missed.
function countStates({ states, over }) {
  for (const item of $("legend").children) {
    const count = states.filter((state) => state === item.dataset.state).length;
    item.lastChild.textContent = count ? number(count) : "";
    item.className = count ? "" : "none";
    item.hidden = over && !count;
    if (item.dataset.state === "uncovered") item.children[1].textContent = over ? "lost it in a restart" : "uncovered";
  }
}
