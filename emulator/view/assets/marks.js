"use strict";
// How each state is drawn. No two share a shape, so colour is never the only cue.

const INK = "#15202b", MUTED = "#566575", RULE = "#dbe1e8", BLUE = "#14467a", HOT = "#d5500a", RED = "#c8102e";
const FONT = "12px system-ui, sans-serif";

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

// In the order of the legend.
const MARKS = {
  uncovered: { fill: "white", stroke: "#7a8897", width: 1.2, path: (pen, x, y, r) => circle(pen, x, y, r * 0.9) },
  covered: { fill: "#3d9bd6", path: circle },
  scheduled: { fill: "#f2b230", stroke: "#7a5200", width: 0.8, path: (pen, x, y, r) => polygon(pen, x, y, 4, [r * 1.25]) },
  transmitting: { fill: HOT, stroke: "white", width: 1, path: (pen, x, y, r) => polygon(pen, x, y, 10, [r * 2.1, r * 0.95]) },
  transmitted: { fill: BLUE, path: (pen, x, y, r) => pen.rect(x - r, y - r, 2 * r, 2 * r) },
  retired: { fill: "#8496a9", path: (pen, x, y, r) => circle(pen, x, y, r * 0.58) },
  down: { stroke: INK, width: 2, path: (pen, x, y, r) => cross(pen, x, y, r * 0.9) },
  missed: { fill: "white", stroke: RED, width: 1.7, path: target },
};

// One path for many shapes is far quicker than a path each.
function paint(pen, { fill, stroke, width = 1, dash = [] }, trace) {
  pen.beginPath();
  trace();
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (stroke) {
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
    pen.setLineDash(dash);
    pen.stroke();
  }
}

function write(pen, text, x, y, align = "left", colour = MUTED) {
  Object.assign(pen, { font: FONT, textAlign: align, textBaseline: "middle", fillStyle: colour });
  pen.fillText(text, x, y);
}

// A blank canvas with the screen's resolution, whose pen works in CSS pixels.
function blank(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = window.devicePixelRatio || 1, pen = canvas.getContext("2d");
  const [across, down] = [width, height].map((side) => Math.max(Math.round(side * ratio), 1));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width + 1, height + 1);
  return { pen, width, height };
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const number = (value) => value.toLocaleString("en");
