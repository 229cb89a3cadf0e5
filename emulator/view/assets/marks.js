// Drawing on a canvas, and the mark of each state. No two states share a shape, so colour is never the only cue.

const FONT = "12px system-ui, sans-serif";

// A colour is named by its CSS variable, so that the canvases follow light and dark mode.
const palette = new Map();
function colour(name) {
  if (!palette.has(name)) palette.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`) || name);
  return palette.get(name);
}

function circle(pen, x, y, r) {
  pen.moveTo(x + r, y);
  pen.arc(x, y, r, 0, 2 * Math.PI);
}

// `radii` are taken in turn, which makes a star of two.
function polygon(pen, x, y, corners, radii) {
  for (let n = 0; n <= corners; n++) {
    const angle = (2 * Math.PI * n) / corners, r = radii[n % radii.length];
    pen[n ? "lineTo" : "moveTo"](x + r * Math.sin(angle), y - r * Math.cos(angle));
  }
}

function segment(pen, x1, y1, x2, y2) {
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
}

function cross(pen, x, y, r) {
  segment(pen, x - r, y - r, x + r, y + r);
  segment(pen, x - r, y + r, x + r, y - r);
}

function target(pen, x, y, r) {
  circle(pen, x, y, r * 1.15);
  segment(pen, x - r * 0.6, y, x + r * 0.6, y);
}

// In the order of the legend. A node is in one state at a time, so "covered" is only those that have done no more.
const MARKS = {
  covered: { label: "only received", fill: "held", path: circle },
  scheduled: { fill: "waiting", stroke: "#7a5200", width: 0.8, path: (pen, x, y, r) => polygon(pen, x, y, 4, [r * 1.25]) },
  transmitting: { fill: "hot", stroke: "card", path: (pen, x, y, r) => polygon(pen, x, y, 10, [r * 2.1, r * 0.95]) },
  transmitted: { fill: "accent", path: (pen, x, y, r) => pen.rect(x - r, y - r, 2 * r, 2 * r) },
  retired: { fill: "grey", path: (pen, x, y, r) => circle(pen, x, y, r * 0.7) },
  unsent: { label: "failed to send", fill: "red", path: (pen, x, y, r) => polygon(pen, x, y, 3, [r * 1.35]) },
  uncovered: { fill: "card", stroke: "grey", width: 1.4, path: (pen, x, y, r) => circle(pen, x, y, r * 0.9) },
  missed: { fill: "card", stroke: "red", width: 1.7, path: target },
  late: { label: "got it too late", fill: "card", stroke: "red", width: 1.7, path: (pen, x, y, r) => polygon(pen, x, y, 3, [-r * 1.35]) },
  down: { stroke: "ink", width: 2, path: (pen, x, y, r) => cross(pen, x, y, r * 0.9) },
};

// These go round a node, whatever its state.
const around = (r) => r * 1.35 + 1.5;
const SOURCE = { stroke: "hot", width: 1.6, path: (pen, x, y, r) => pen.rect(x - around(r), y - around(r), 2 * around(r), 2 * around(r)) };
const COLLIDED = { stroke: "red", width: 1.3, path: (pen, x, y, r) => polygon(pen, x, y, 16, [around(r) + 2.5, around(r) - 0.5]) };
// Links need more contrast over terrain, and beside those that nobody has seen.
const LINK = { stroke: data.map.terrain || data.map.uncertain.length ? "muted" : "link" };
const UNCERTAIN_LINK = { stroke: "unseen", dash: [4, 3] };
const CUT = { stroke: "red", width: 1.6, dash: [4, 4] };

// The ring of the nth role that has one.
function roleMark(n) {
  const dash = [[], [2, 2], [6, 2], [1, 3]][n % 4];
  return { stroke: `role${n % 3}`, width: 1.5, dash, path: (pen, x, y, r) => circle(pen, x, y, around(r)) };
}

// From 0 to 1, along viridis.
function ramp(part) {
  const stops = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
  const at = clamp(part, 0, 1) * 4, n = Math.min(Math.floor(at), 3);
  return `rgb(${stops[n].map((low, k) => Math.round(low + (at - n) * (stops[n + 1][k] - low)))})`;
}

// One path for many shapes is far quicker than a path each.
function paint(pen, { fill, stroke, width = 1, dash = [], alpha = 1 }, shapes) {
  pen.beginPath();
  shapes();
  pen.globalAlpha = alpha;
  if (fill) {
    pen.fillStyle = colour(fill);
    pen.fill();
  }
  if (stroke) {
    Object.assign(pen, { strokeStyle: colour(stroke), lineWidth: width });
    pen.setLineDash(dash);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

function write(pen, text, x, y, align = "left", fill = "muted") {
  Object.assign(pen, { font: FONT, textAlign: align, textBaseline: "middle", fillStyle: colour(fill) });
  pen.fillText(text, x, y);
}

// A blank canvas with the screen's resolution, whose pen works in CSS pixels.
function blank(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = window.devicePixelRatio || 1, pen = canvas.getContext("2d");
  const [across, down] = [width, height].map((side) => Math.max(Math.round(side * ratio), 1));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width + 1, height + 1);
  pen.font = FONT;
  return { pen, width, height };
}

// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((each) => each * power <= most) ?? 1);
}
