// The view of the whole run: its figures, each node's share of it, and the list of broadcasts.

const FORMATS = { coverage: percent, share: percent, count: number, s: (value) => measured(value, "s"), J: (value) => measured(value, "J") };

// Each of `data.run.measures` is a label, a format, and a value or null for each node.
const nodeFigures = (node) => data.run.measures.filter(([, , values]) => values[node] !== null).map(([label, format, values]) => [label, FORMATS[format](values[node])]);

// A fill for each node, by the chosen measure; and the scale, beside the map.
function colourNodes() {
  const [, format, values] = data.run.measures[$("measure").selectedIndex];
  const top = format === "coverage" ? 1 : values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const { pen, width, height } = blank($("ramp"));
  for (let x = 0; x < width; x++) paint(pen, { fill: ramp(x / width) }, () => pen.rect(x, 0, 2, height));
  $("lowest").textContent = FORMATS[format](0);
  $("highest").textContent = FORMATS[format](top);
  return values.map((value) => (value === null ? "card" : ramp(value / top)));
}

function buildWholeRun(onChoose) {
  const { figures, causes, measures, count, worstFirst } = data.run, shown = data.broadcasts.length;
  showFigures($("figures"), figures);
  $("causes").replaceChildren(...(causes.length ? [element("h3", "Why nodes were missed"), ...paragraphs(causes)] : []));
  for (const [label] of measures) $("measure").add(new Option(label));
  $("order").textContent = shown < count ? `${worstFirst ? "the worst " : ""}${number(shown)} of ${number(count)}` : worstFirst ? "the worst first" : "";
  for (const part of data.broadcasts) {
    const row = element("tr"), covered = `${number(part.covered)} (${percent(part.covered / data.ids.length)})`;
    const start = data.physical ? `${number(part.start)} s` : `slot ${number(part.start)}`;
    const figures = [start, covered, part.delay === null ? "–" : duration(part.delay), number(part.transmissions)];
    row.append(element("td"), element("td", nameOf(part.source)), ...figures.map((text) => element("td", text, "number")));
    row.firstChild.append(element("button", part.index));
    row.addEventListener("click", () => onChoose(part));
    $("choices").append(row);
  }
}
