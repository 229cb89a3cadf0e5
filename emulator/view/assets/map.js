// The network, drawn back to front: terrain, links, the tree so far, the frames on air, names, nodes.

const FEW = 70; // nodes in view, up to which labels are packed as closely as they fit
// Past this many in view, only the source and the chosen node are named. A scatter of bare numbers helps nobody.
const MOST_LABELLED = data.ids.every((_, node) => /^\d+$/.test(nameOf(node))) ? FEW : 1000;
const MOST_RANGES = 12, MOST_ZOOM = 2000, LINK_SHADES = 5;
const BACK_TO_FRONT = ["retired", "uncovered", "covered", "scheduled", "transmitted", "unsent", "late", "missed", "down", "transmitting"];

// Roles that get a ring: all but the one that most nodes have, or lack.
const RINGED = data.roles.filter(([role], n) => role && (n > 0 || role === "router")).map(([role, nodes], n) => ({ role, nodes, mark: roleMark(n) }));

class NetworkMap {
  constructor(canvas, buttons) {
    Object.assign(this, { canvas, buttons, zoom: 1, pan: [0, 0], selected: null });
    this.backdrop = document.createElement("canvas"); // the terrain and the links, drawn again only when they move
    if (data.map.terrain) {
      this.terrain = Object.assign(new Image(), { src: data.map.terrain.picture });
      this.terrain.addEventListener("load", () => this.moment && this.draw());
    }
    this.ringed = new Set(RINGED.flatMap(({ nodes }) => nodes));
  }

  // A moment comes from `Broadcast.at`, or is just a time and a fill for each node.
  show(moment, selected) {
    Object.assign(this, { moment, selected });
    this.draw();
  }

  // Between two stored times, nodes move in straight lines.
  positions() {
    const { times, positions } = data.map, { time } = this.moment;
    const n = Math.max(times.findLastIndex((each) => each <= time), 0);
    if (times[n] >= time || n + 1 === times.length || this.moment.over) return positions[n];
    const part = (time - times[n]) / (times[n + 1] - times[n]);
    return positions[n].map((value, k) => value + part * (positions[n + 1][k] - value));
  }

  project(width, height) {
    const [across, up] = data.map.size, points = (this.points = this.positions());
    // The zoom buttons stand in a column on the right, or on a phone in a row at the bottom.
    const inRow = this.buttons.offsetWidth > this.buttons.offsetHeight, margin = inRow ? 12 : 18;
    const [wide, high] = inRow ? [width, height - 30] : [width - 30, height - 8];
    const room = [Math.max(wide - 2 * margin, 1), Math.max(high - 2 * margin, 1)];
    this.scale = Math.min(room[0] / (across || 1e-9), room[1] / (up || 1e-9), 1) * this.zoom;
    this.pan = this.pan.map((shift, axis) => {
      const most = this.zoom > 1 ? (data.map.size[axis] * this.scale) / 2 : 0;
      return clamp(shift, -most, most);
    });
    this.centre = [wide / 2, high / 2];
    this.x = data.ids.map((_, node) => this.centre[0] + this.pan[0] + (points[2 * node] - across / 2) * this.scale);
    this.y = data.ids.map((_, node) => this.centre[1] + this.pan[1] - (points[2 * node + 1] - up / 2) * this.scale);
    const ifUniform = 0.13 * Math.sqrt((room[0] * room[1] * this.zoom) / data.ids.length);
    this.radius = clamp(Math.min(ifUniform, Math.max(0.4 * data.map.spacing * this.scale, 3.2)), 1.8, 8);
    this.visible = [...data.ids.keys()].filter((n) => this.x[n] > -9 && this.x[n] < width + 9 && this.y[n] > -9 && this.y[n] < height + 9);
    this.view = [width, height, devicePixelRatio, this.zoom, this.pan, data.map.times.length > 1 && this.moment.time].join();
  }

  draw() {
    const { pen, width, height } = blank(this.canvas), { moment, selected } = this;
    this.project(width, height);
    this.drawLinks(pen, width, height);
    if (moment.states) this.drawSpread(pen);
    this.drawLabels(pen, width, height);
    for (const { nodes, mark } of RINGED) this.mark(pen, mark, nodes);
    if (moment.states) this.drawStates(pen);
    else for (const node of this.visible) this.mark(pen, { fill: moment.fills[node], stroke: "muted", width: 0.8, path: circle }, [node], Math.min(this.radius * 1.2, 6.5));
    if (selected !== null) paint(pen, { stroke: "ink", width: 2 }, () => circle(pen, this.x[selected], this.y[selected], this.extent(selected) - 1));
    this.drawRuler(pen, width, height);
  }

  mark(pen, mark, nodes, size = this.radius) {
    const look = { ...mark, width: (mark.width ?? 1) * clamp(size / 4, 0.5, 1) };
    paint(pen, look, () => nodes.forEach((node) => mark.path(pen, this.x[node], this.y[node], size)));
  }

  drawStates(pen) {
    const { states, source, collided } = this.moment, larger = Math.max(this.radius, 4);
    this.mark(pen, SOURCE, [source], larger);
    for (const state of BACK_TO_FRONT) {
      const nodes = this.visible.filter((node) => states[node] === state);
      const standsOut = ["late", "missed", "down", "transmitting"].includes(state) && nodes.length < 200;
      this.mark(pen, MARKS[state], nodes, standsOut ? larger : this.radius);
    }
    this.mark(pen, COLLIDED, collided);
  }

  drawSpread(pen) {
    const { x, y, moment, radius, selected } = this, reach = Math.min(data.map.range * this.scale, 1e5);
    const join = (pairs) => () => pairs.forEach(([a, b]) => segment(pen, x[a], y[a], x[b], y[b]));
    const rings = (nodes) => () => nodes.forEach((node) => circle(pen, x[node], y[node], reach));
    paint(pen, { stroke: "tree", width: clamp(radius / 4, 0.6, 1.8) }, join([...moment.parents]));
    paint(pen, { stroke: "card", width: 3 }, join(moment.cuts));
    paint(pen, CUT, join(moment.cuts));
    if (reach && moment.senders.length <= MOST_RANGES) {
      paint(pen, { fill: "hot", alpha: 0.07 }, rings(moment.senders));
      paint(pen, { stroke: "hot", alpha: 0.5 }, rings(moment.senders));
    }
    if (reach && selected !== null) paint(pen, { stroke: "muted", dash: [2, 4] }, rings([selected]));
    paint(pen, { stroke: "hot", width: clamp(radius / 3.5, 0.8, 2.4) }, join(moment.arrivals));
    // A node that restarts can be covered by its own descendant, but `parents` keeps first arrivals: no loops.
    const route = [];
    for (let node = selected; moment.parents.has(node); node = moment.parents.get(node)) route.push([node, moment.parents.get(node)]);
    paint(pen, { stroke: "ink", width: 2.6 }, join(route));
  }

  drawLinks(pen, width, height) {
    const { x, y } = this, { linksByRange, strengths, uncertain, oneWay } = data.map;
    const view = [this.view, colour("link"), this.terrain?.complete].join();
    if (view !== this.linksDrawnFor) {
      this.linksDrawnFor = view;
      const back = blank(this.backdrop, width, height).pen, links = linksByRange ? this.inRange() : data.map.links;
      const crowding = clamp((1400 * this.zoom) / links.length, 0.17, 1); // many links would make a fog
      if (this.terrain?.complete) this.drawTerrain(back);
      for (const [isUncertain, look] of [[1, UNCERTAIN_LINK], [0, LINK]]) {
        for (let shade = 0; shade < LINK_SHADES; shade++) {
          const alpha = crowding * (0.28 + (0.72 * shade) / (LINK_SHADES - 1));
          paint(back, { ...look, alpha, width: links.length > 2000 ? 1 / devicePixelRatio : 1 }, () => {
            for (let n = 0; n < links.length; n += 2) {
              if ((uncertain[n / 2] ?? 0) !== isUncertain || Math.round(((strengths[n / 2] ?? 100) / 100) * (LINK_SHADES - 1)) !== shade) continue;
              segment(back, x[links[n]], y[links[n]], x[links[n + 1]], y[links[n + 1]]);
            }
          });
        }
      }
      paint(back, { stroke: "grey", width: 1.3, alpha: Math.max(crowding, 0.6) }, () => {
        for (const [a, b] of oneWay) {
          const tip = [(x[a] + x[b]) / 2, (y[a] + y[b]) / 2], angle = Math.atan2(y[a] - y[b], x[a] - x[b]);
          const length = Math.min(9, Math.hypot(y[a] - y[b], x[a] - x[b]) / 5);
          for (const turn of [-0.5, 0.5]) {
            segment(back, ...tip, tip[0] + length * Math.cos(angle + turn), tip[1] + length * Math.sin(angle + turn));
          }
        }
      });
    }
    pen.drawImage(this.backdrop, 0, 0, width, height);
  }

  drawTerrain(pen) {
    const [west, east, south, north] = data.map.terrain.extent, { scale, points } = this;
    const [left, top] = [this.x[0] + (west - points[0]) * scale, this.y[0] - (north - points[1]) * scale];
    pen.save();
    Object.assign(pen, { globalAlpha: +colour("terrain-opacity"), filter: colour("terrain-filter") });
    pen.drawImage(this.terrain, left, top, (east - west) * scale, (north - south) * scale);
    pen.restore();
  }

  // The links of a moving network. From left to right, it compares only nodes less than a range apart in x.
  inRange() {
    const { points } = this, { range } = data.map, links = [];
    const order = [...data.ids.keys()].sort((a, b) => points[2 * a] - points[2 * b]);
    order.forEach((a, n) => {
      for (let k = n + 1; k < order.length; k++) {
        const b = order[k], dx = points[2 * b] - points[2 * a], dy = points[2 * b + 1] - points[2 * a + 1];
        if (dx >= range) break;
        if (dx * dx + dy * dy < range * range) links.push(a, b);
      }
    });
    return links;
  }

  // How far a node's marks reach from its centre, in any state but the brief one of transmitting.
  extent(node) {
    if (node === this.selected) return around(Math.max(this.radius, 4)) + 4.5;
    if (node === this.moment.source) return around(Math.max(this.radius, 4)) + 1;
    return this.ringed.has(node) ? around(this.radius) + 1 : Math.max(this.radius * 1.25, 3) + 0.5;
  }

  drawLabels(pen, width, height) {
    const { x, y, visible, selected, buttons } = this, { source } = this.moment, view = [this.view, selected, source].join();
    if (view !== this.labelsPlacedFor) {
      this.labelsPlacedFor = view;
      const marks = new Map(visible.map((node) => [node, { x: x[node], y: y[node], across: this.extent(node), up: this.extent(node) }]));
      const others = visible.length > MOST_LABELLED ? [] : [...this.ringed, ...visible];
      const wanted = [...new Set([selected, source, ...others])].filter((node) => marks.has(node)).map((node) => {
        const text = shortened(node, width < 500 ? 20 : 32) + (node === source ? " (source)" : "");
        return { node, text, length: pen.measureText(text).width, important: node === selected || node === source };
      });
      const [across, up] = [buttons.offsetWidth / 2, buttons.offsetHeight / 2];
      const ruler = { x: 0, y: height, across: data.map.metre ? width / 8 + 70 : 0, up: 15 };
      const taken = [{ x: buttons.offsetLeft + across, y: buttons.offsetTop + up, across, up }, ruler];
      this.labels = placeLabels(wanted, marks, taken, [width, height], visible.length > FEW ? 10 : 1);
    }
    for (const { node, text, x: cx, y: cy, across, up, dx, dy, line } of this.labels) {
      if (line) paint(pen, { stroke: "ink", width: 0.8 }, () => segment(pen, x[node], y[node], cx - dx * across, cy - dy * up));
      paint(pen, { fill: "card", alpha: 0.8 }, () => pen.rect(cx - across, cy - up, 2 * across, 2 * up));
      write(pen, text, cx, cy + 0.5, "center", "ink");
    }
  }

  drawRuler(pen, width, height) {
    if (!data.map.metre || !Math.max(...data.map.size) || !width) return;
    const pixels = data.map.metre * this.scale, metres = roundStep(width / 8 / pixels);
    paint(pen, { stroke: "muted", width: 2 }, () => segment(pen, 6, height - 7, 6 + metres * pixels, height - 7));
    write(pen, metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`, 12 + metres * pixels, height - 7);
  }

  // The node at a point, or null. Of several in one spot, it is the one after `after`, so that clicks go round them.
  nodeAt(atX, atY, after = null) {
    const distances = this.x.map((x, node) => Math.hypot(x - atX, this.y[node] - atY));
    const least = distances.reduce((a, b) => Math.min(a, b));
    if (least > Math.max(this.radius * 2, 16)) return null;
    const best = distances.indexOf(least);
    const stacked = this.visible.filter((node) => Math.hypot(this.x[node] - this.x[best], this.y[node] - this.y[best]) < 1);
    return stacked.includes(after) ? stacked[(stacked.indexOf(after) + 1) % stacked.length] : best;
  }

  // The point `about` stays where it is on the screen.
  magnify(factor, about = this.centre) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM), grown = zoom / this.zoom;
    this.pan = this.pan.map((shift, axis) => shift * grown + (about[axis] - this.centre[axis]) * (1 - grown));
    this.zoom = zoom;
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.draw();
  }

  // The buttons zoom about the chosen node, or else the middle of the nodes in view, which is seldom empty ground.
  focus() {
    const { x, y, visible, selected } = this, median = (axis) => visible.map((node) => axis[node]).sort((a, b) => a - b)[visible.length >> 1];
    if (visible.includes(selected)) return [x[selected], y[selected]];
    return visible.length ? [median(x), median(y)] : this.centre;
  }

  move(dx, dy) {
    this.pan = [this.pan[0] + dx, this.pan[1] + dy];
    this.draw();
  }

  centreOn(node) {
    this.move(this.centre[0] - this.x[node], this.centre[1] - this.y[node]);
  }
}
