// The small charts: coverage over time, broadcasts by coverage, and the time sequence of the TSS family.

const PLOT = { left: 38, right: 8, top: 8, bottom: 28 };

function timeUnder(canvas, { start, last }, x) {
  const time = start + ((x - PLOT.left) / (canvas.clientWidth - PLOT.left - PLOT.right)) * (last - start);
  return data.physical ? time : Math.round(time);
}

function drawCoverage(canvas, broadcast, now) {
  const { pen, width, height } = blank(canvas), { start, end, last } = broadcast, count = data.ids.length;
  const right = width - PLOT.right, floor = height - PLOT.bottom;
  const x = (time) => PLOT.left + ((time - start) / (last - start)) * (right - PLOT.left);
  const y = (covered) => floor - (covered / count) * (floor - PLOT.top);
  for (const share of [0, 0.5, 1]) {
    paint(pen, { stroke: "rule" }, () => segment(pen, PLOT.left, y(share * count), right, y(share * count)));
    write(pen, `${share * 100}%`, PLOT.left - 5, y(share * count), "right");
  }
  const steps = (until) => {
    let level = floor;
    pen.moveTo(PLOT.left, floor);
    for (const [time, covered] of broadcast.coverage.filter(([time]) => time <= until)) {
      pen.lineTo(x(time), level);
      pen.lineTo(x(time), (level = y(covered)));
    }
    pen.lineTo(x(until), level);
  };
  paint(pen, { stroke: "grey", width: 1.2 }, () => steps(last));
  paint(pen, { fill: "held", alpha: 0.2 }, () => {
    steps(now);
    pen.lineTo(x(now), floor);
  });
  paint(pen, { stroke: "accent", width: 2 }, () => steps(now));
  paint(pen, { stroke: "hot" }, () => broadcast.sent.forEach((frame) => segment(pen, x(frame.start), floor + 2, x(frame.start), floor + 8)));
  paint(pen, { stroke: "ink" }, () => segment(pen, x(now), PLOT.top - 4, x(now), floor));
  write(pen, data.physical ? "0" : `slot ${number(start)}`, PLOT.left, height - 8);
  if (width > 330) write(pen, "ticks mark transmissions", (PLOT.left + right) / 2 + 8, height - 8, "center");
  write(pen, data.physical ? duration(end - start) : number(last), right, height - 8, "right");
}

// `counts` are for each tenth of coverage, and last for the broadcasts that reached every node.
function drawHistogram(canvas, counts) {
  const { pen, width, height } = blank(canvas), floor = height - 18, across = (width - 20) / counts.length;
  counts.forEach((count, n) => {
    const all = n === counts.length - 1, x = 10 + n * across + 8 * all, tall = (count / Math.max(...counts)) * (floor - 16);
    paint(pen, { fill: all ? "accent" : "held" }, () => pen.rect(x, floor - tall, across - 2, tall));
    if (count) write(pen, count < 1e4 ? count : `${Math.round(count / 1e3)}k`, x + across / 2 - 1, floor - tall - 7, "center", "ink");
    if (all) write(pen, "all", x + across / 2 - 1, height - 7, "center");
    else if (n % 2 === 0) write(pen, `${10 * n}%`, x, height - 7, "center");
  });
  paint(pen, { stroke: "edge" }, () => segment(pen, 10, floor, width - 2, floor));
}

const triangular = (rows) => (rows * (rows + 1)) / 2;

// Row r is level u - r, and column c is threshold u - c. `age` counts slots from the broadcast's start.
function place(u, age) {
  const within = age % triangular(u), row = Math.floor((Math.sqrt(8 * within + 1) - 1) / 2);
  return { row, column: within - triangular(row), cycle: Math.floor(age / triangular(u)) };
}

function drawTriangle(canvas, u, broadcast, time) {
  const slotOf = (each) => (data.physical ? Math.floor(each / data.slotSeconds + 1e-9) : each);
  const start = broadcast.startSlot, now = Math.max(slotOf(time), start);
  const { pen, width, height } = blank(canvas), left = 58;
  const down = Math.min((height - 20) / u, 36), across = Math.min((width - left - 2) / u, 56);
  const gap = down > 5 ? 1.5 : 0, here = place(u, now - start);
  const box = (row, column, columns = 1) => [left + column * across, 2 + row * down, columns * across - gap, down - gap];
  const first = start + here.cycle * triangular(u);
  for (let row = 0; row < u; row++) {
    const past = row < here.row ? row + 1 : row === here.row ? here.column : 0;
    for (const [from, to, fill] of [[0, past, "past"], [past, row + 1, "shade"]]) {
      paint(pen, { fill }, () => {
        if (!gap) pen.rect(...box(row, from, to - from));
        else for (let column = from; column < to; column++) pen.rect(...box(row, column));
      });
    }
    if (down >= 14 || row === 0 || row === u - 1) write(pen, `level ${u - row}`, left - 6, 2 + (row + 0.5) * Math.max(down, 8 * !row), "right");
  }
  for (const slot of broadcast.sent.map((frame) => slotOf(frame.start))) {
    if (slot < first || slot > now) continue;
    const { row, column } = place(u, slot - first), [x, y, w, h] = box(row, column);
    if (down < 14) paint(pen, { fill: "hot" }, () => circle(pen, x + w / 2, y + h / 2, Math.max(h / 2.4, 1.5)));
    else paint(pen, { fill: "hot" }, () => polygon(pen, x + w - h / 4 - 2, y + h / 4 + 2, 10, [h / 4, h / 9]));
  }
  paint(pen, { stroke: "ink", width: 2 }, () => pen.rect(...box(here.row, here.column)));
  for (let row = 0; down >= 14 && row < u; row++) {
    for (let column = 0; column <= row; column++) {
      const [x, y, w, h] = box(row, column);
      write(pen, u - column, x + w / 2, y + h / 2 + 1, "center", "ink");
    }
  }
  write(pen, `threshold ${u}${u > 1 ? " down to 1, along each level" : ""}`, left, u * down + 12);
  return `${here.cycle ? `pass ${here.cycle + 1}, ` : ""}level ${u - here.row}, threshold ${u - here.column}`;
}
