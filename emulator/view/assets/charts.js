// Coverage over time, and the time sequence of the TSS family.

const PLOT = { left: 38, right: 8, top: 8, bottom: 28 };

function slotUnder(canvas, timeline, x) {
  const part = (x - PLOT.left) / (canvas.clientWidth - PLOT.left - PLOT.right);
  return Math.round(timeline.start + part * (timeline.last - timeline.start));
}

function drawCoverage(canvas, timeline, now) {
  const { pen, width, height } = blank(canvas), { start, last, count } = timeline;
  const right = width - PLOT.right, floor = height - PLOT.bottom;
  const x = (slot) => PLOT.left + ((slot - start) / (last - start)) * (right - PLOT.left);
  const y = (covered) => floor - (covered / count) * (floor - PLOT.top);
  for (const share of [0, 0.5, 1]) {
    paint(pen, { stroke: RULE }, () => segment(pen, PLOT.left, y(share * count), right, y(share * count)));
    write(pen, `${share * 100}%`, PLOT.left - 5, y(share * count), "right");
  }
  const steps = (until) => {
    let level = floor;
    pen.moveTo(PLOT.left, floor);
    for (const [slot, covered] of timeline.coverage.filter(([slot]) => slot <= until)) {
      pen.lineTo(x(slot), level);
      pen.lineTo(x(slot), (level = y(covered)));
    }
    pen.lineTo(x(until), level);
  };
  paint(pen, { stroke: "#a9b6c4", width: 1.2 }, () => steps(last));
  paint(pen, { fill: "#3d9bd630" }, () => {
    steps(now);
    pen.lineTo(x(now), floor);
  });
  paint(pen, { stroke: BLUE, width: 2 }, () => steps(now));
  paint(pen, { stroke: HOT }, () => timeline.sent.forEach((slot) => segment(pen, x(slot), floor + 2, x(slot), floor + 8)));
  paint(pen, { stroke: INK }, () => segment(pen, x(now), PLOT.top - 4, x(now), floor));
  write(pen, `slot ${number(start)}`, PLOT.left, height - 8);
  write(pen, "ticks mark transmissions", (PLOT.left + right) / 2, height - 8, "center");
  write(pen, number(last), right, height - 8, "right");
}

const triangular = (rows) => (rows * (rows + 1)) / 2;

// Row r is level u - r, and column c is threshold u - c. `age` counts slots from the broadcast's start.
function place(u, age) {
  const within = age % triangular(u), row = Math.floor((Math.sqrt(8 * within + 1) - 1) / 2);
  return { row, column: within - triangular(row), cycle: Math.floor(age / triangular(u)) };
}

function drawTriangle(canvas, u, timeline, now) {
  const { pen, width, height } = blank(canvas), left = 58;
  const down = Math.min((height - 20) / u, 36), across = Math.min((width - left - 2) / u, 56);
  const gap = down > 5 ? 1.5 : 0, here = place(u, now - timeline.start);
  const box = (row, column, columns = 1) => [left + column * across, 2 + row * down, columns * across - gap, down - gap];
  const first = timeline.start + here.cycle * triangular(u);
  for (let row = 0; row < u; row++) {
    const past = row < here.row ? row + 1 : row === here.row ? here.column : 0;
    for (const [from, to, fill] of [[0, past, "#c9dbec"], [past, row + 1, "#edf0f4"]]) {
      paint(pen, { fill }, () => {
        if (!gap) pen.rect(...box(row, from, to - from));
        else for (let column = from; column < to; column++) pen.rect(...box(row, column));
      });
    }
    if (down >= 14 || row === 0 || row === u - 1) write(pen, `level ${u - row}`, left - 6, 2 + (row + 0.5) * Math.max(down, 8 * !row), "right");
  }
  for (const slot of timeline.sent) {
    if (slot < first || slot > now) continue;
    const { row, column } = place(u, slot - first), [x, y, w, h] = box(row, column);
    if (down < 14) paint(pen, { fill: HOT }, () => circle(pen, x + w / 2, y + h / 2, Math.max(h / 2.4, 1.5)));
    else paint(pen, { fill: HOT }, () => polygon(pen, x + w - h / 4 - 2, y + h / 4 + 2, 10, [h / 4, h / 9]));
  }
  paint(pen, { stroke: INK, width: 2 }, () => pen.rect(...box(here.row, here.column)));
  for (let row = 0; down >= 14 && row < u; row++) {
    for (let column = 0; column <= row; column++) {
      const [x, y, w, h] = box(row, column);
      write(pen, u - column, x + w / 2, y + h / 2 + 1, "center", INK);
    }
  }
  write(pen, `threshold ${u}${u > 1 ? " down to 1, along each level" : ""}`, left, u * down + 12);
  return `${here.cycle ? `pass ${here.cycle + 1}, ` : ""}level ${u - here.row}, threshold ${u - here.column}`;
}
