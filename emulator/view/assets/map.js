// The network, drawn back to front: links, the tree so far, this slot's frames, nodes, names.

const MOST_LABELS = 70, MOST_RINGS = 12, MARGIN = 26;

class NetworkMap {
  constructor(canvas, data, onPick) {
    Object.assign(this, { canvas, ids: data.ids, map: data.map, zoom: 1, pan: [0, 0], hovered: null });
    this.backdrop = document.createElement("canvas"); // the links, drawn again only when they move
    this.listen(onPick);
  }

  show(moment, selected, source) {
    Object.assign(this, { moment, selected, source });
    this.draw();
  }

  // Between two stored frames, nodes move in straight lines.
  positions() {
    const { slots, frames } = this.map, slot = this.moment.slot;
    const n = Math.max(slots.findLastIndex((each) => each <= slot), 0);
    if (slots[n] === slot || n + 1 === slots.length) return frames[n];
    const part = (slot - slots[n]) / (slots[n + 1] - slots[n]);
    return frames[n].map((value, k) => value + part * (frames[n + 1][k] - value));
  }

  project(width, height) {
    const [across, up] = this.map.size, points = (this.points = this.positions());
    const room = [width - 2 * MARGIN - 24, height - 2 * MARGIN]; // the zoom buttons stand on the right
    const fit = Math.min(room[0] / (across || 1e-9), room[1] / (up || 1e-9), 1);
    this.scale = fit * this.zoom;
    this.pan = this.pan.map((shift, axis) => {
      const most = this.zoom > 1 ? (this.map.size[axis] * this.scale) / 2 : 0;
      return clamp(shift, -most, most);
    });
    this.centre = [width / 2 - 12, height / 2];
    this.x = this.ids.map((_, node) => this.centre[0] + this.pan[0] + (points[2 * node] - across / 2) * this.scale);
    this.y = this.ids.map((_, node) => this.centre[1] + this.pan[1] - (points[2 * node + 1] - up / 2) * this.scale);
    this.radius = clamp((0.13 * Math.sqrt(room[0] * room[1] * this.zoom)) / Math.sqrt(this.ids.length), 1.6, 9);
  }

  draw() {
    const { pen, width, height } = blank(this.canvas);
    this.project(width, height);
    const { x, y, moment, radius } = this;
    const join = (pairs) => () => pairs.forEach(([a, b]) => segment(pen, x[a], y[a], x[b], y[b]));
    this.drawLinks(pen, width, height);
    paint(pen, { stroke: "#7f9fc0", width: clamp(radius / 5, 0.6, 1.8) }, join([...moment.parents]));
    paint(pen, { stroke: "white", width: 3 }, join(moment.cuts));
    paint(pen, { stroke: RED, width: 1.6, dash: [4, 4] }, join(moment.cuts));
    this.drawRanges(pen);
    paint(pen, { stroke: HOT, width: clamp(radius / 3.5, 0.8, 2.4) }, join(moment.arrivals));
    paint(pen, { stroke: INK, width: 2.6 }, join(this.route()));
    const visible = [...x.keys()].filter((n) => x[n] > -9 && x[n] < width + 9 && y[n] > -9 && y[n] < height + 9);
    for (const state of ["retired", "uncovered", "covered", "scheduled", "transmitted", "missed", "down", "transmitting"]) {
      const mark = MARKS[state], nodes = visible.filter((node) => moment.states[node] === state);
      const rare = ["missed", "down", "transmitting"].includes(state) && nodes.length < 200; // must stand out
      const size = rare ? Math.max(radius, 4) : radius, look = { ...mark, width: mark.width * clamp(size / 4, 0.5, 1) };
      paint(pen, look, () => nodes.forEach((node) => mark.path(pen, x[node], y[node], size)));
    }
    if (this.selected !== null) {
      paint(pen, { stroke: INK, width: 2 }, () => circle(pen, x[this.selected], y[this.selected], radius * 1.5 + 5));
    }
    const named = new Set([...(visible.length <= MOST_LABELS ? visible : []), this.source, this.hovered, this.selected]);
    named.forEach((node) => node === null || this.label(pen, node, width));
    this.drawRuler(pen, width, height);
  }

  // A node that restarts can be covered by its own descendant, but `parents` keeps first arrivals: no loops.
  route() {
    const hops = [], parents = this.moment.parents;
    for (let node = this.selected; parents.has(node); node = parents.get(node)) hops.push([node, parents.get(node)]);
    return hops;
  }

  drawLinks(pen, width, height) {
    const { x, y, map } = this;
    const view = [width, height, devicePixelRatio, this.zoom, this.pan, map.linksByRange && this.moment.slot].join();
    if (view !== this.drawn) {
      this.drawn = view;
      const back = blank(this.backdrop, width, height).pen, links = map.linksByRange ? this.inRange() : map.links;
      const stroke = links.length > 2000 ? "#edf0f4" : "#d3dae2", thin = 1 / devicePixelRatio;
      paint(back, { stroke, width: links.length > 2000 ? thin : 1 }, () => {
        for (let n = 0; n < links.length; n += 2) segment(back, x[links[n]], y[links[n]], x[links[n + 1]], y[links[n + 1]]);
      });
      paint(back, { stroke: "#8b98a6", width: 1.3 }, () => {
        for (const [a, b] of map.oneWay) {
          const tip = [(x[a] + x[b]) / 2, (y[a] + y[b]) / 2], angle = Math.atan2(y[a] - y[b], x[a] - x[b]);
          for (const turn of [-0.5, 0.5]) {
            segment(back, ...tip, tip[0] + 9 * Math.cos(angle + turn), tip[1] + 9 * Math.sin(angle + turn));
          }
        }
      });
    }
    pen.drawImage(this.backdrop, 0, 0, width, height);
  }

  // A sweep from left to right, which compares only nodes less than a range apart in x.
  inRange() {
    const { points, map: { range } } = this, links = [];
    const order = [...this.ids.keys()].sort((a, b) => points[2 * a] - points[2 * b]);
    order.forEach((a, n) => {
      for (let k = n + 1; k < order.length; k++) {
        const b = order[k], dx = points[2 * b] - points[2 * a], dy = points[2 * b + 1] - points[2 * a + 1];
        if (dx >= range) break;
        if (dx * dx + dy * dy < range * range) links.push(a, b);
      }
    });
    return links;
  }

  drawRanges(pen) {
    const { x, y, selected } = this, reach = Math.min(this.map.range * this.scale, 1e5), { senders } = this.moment;
    if (!reach) return;
    const rings = (nodes) => () => nodes.forEach((node) => circle(pen, x[node], y[node], reach));
    if (senders.length <= MOST_RINGS) paint(pen, { fill: "#d5500a12", stroke: "#d5500a80" }, rings(senders));
    if (selected !== null) paint(pen, { stroke: MUTED, dash: [2, 4] }, rings([selected]));
  }

  label(pen, node, width) {
    const id = this.ids[node], gap = this.radius * 1.2 + (node === this.selected ? 8 : 3);
    const text = (id.length > 24 ? `${id.slice(0, 23)}…` : id) + (node === this.source ? " (source)" : "");
    pen.font = FONT;
    const length = pen.measureText(text).width, flip = this.x[node] + gap + length > width;
    const x = this.x[node] + (flip ? -gap : gap), y = this.y[node] - gap, align = flip ? "right" : "left";
    paint(pen, { fill: "#ffffffd8" }, () => pen.rect(x - 1 - flip * length, y - 7, length + 2, 14));
    write(pen, text, x, y, align, INK);
  }

  drawRuler(pen, width, height) {
    if (!this.map.metre || !Math.max(...this.map.size)) return;
    const pixels = this.map.metre * this.scale, power = 10 ** Math.floor(Math.log10(width / 8 / pixels));
    const metres = power * ([5, 2].find((each) => each * power * pixels <= width / 8) ?? 1);
    paint(pen, { stroke: MUTED, width: 2 }, () => segment(pen, 2, height - 7, 2 + metres * pixels, height - 7));
    write(pen, `${number(metres)} m`, 8 + metres * pixels, height - 7);
  }

  nearest({ offsetX, offsetY }) {
    let best = null, least = Math.max(this.radius * 2, 16);
    this.x.forEach((x, node) => {
      const distance = Math.hypot(x - offsetX, this.y[node] - offsetY);
      if (distance < least) [best, least] = [node, distance];
    });
    return best;
  }

  // The point `about` stays where it is on the screen.
  magnify(factor, about = this.centre) {
    const zoom = clamp(this.zoom * factor, 1, 200), grown = zoom / this.zoom;
    this.pan = this.pan.map((shift, axis) => shift * grown + (about[axis] - this.centre[axis]) * (1 - grown));
    this.zoom = zoom;
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.draw();
  }

  centreOn(node) {
    this.pan = [this.pan[0] + this.centre[0] - this.x[node], this.pan[1] + this.centre[1] - this.y[node]];
  }

  listen(onPick) {
    const on = (name, call) => this.canvas.addEventListener(name, call, { passive: false });
    let held = null, dragged = 0;
    on("pointerdown", (event) => {
      [held, dragged] = [[event.clientX, event.clientY], 0];
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      if (held) {
        const moved = [event.clientX - held[0], event.clientY - held[1]];
        [held, dragged] = [[event.clientX, event.clientY], dragged + Math.hypot(...moved)];
        this.pan = this.pan.map((shift, axis) => shift + moved[axis]);
      } else {
        const node = this.nearest(event);
        if (node === this.hovered) return;
        this.hovered = node;
        this.canvas.classList.toggle("over", node !== null);
      }
      this.draw();
    });
    on("pointerup", (event) => {
      if (held && dragged < 6) onPick(this.nearest(event));
      held = null;
    });
    on("pointercancel", () => (held = null));
    on("pointerleave", () => {
      this.hovered = null;
      this.draw();
    });
    on("wheel", (event) => {
      if (this.zoom === 1 && event.deltaY > 0) return; // the page may scroll
      event.preventDefault();
      this.magnify(event.deltaY < 0 ? 1.2 : 1 / 1.2, [event.offsetX, event.offsetY]);
    });
  }
}
