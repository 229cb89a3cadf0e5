// The timeline of who was on air: a row for each node that sent, and a bar for each frame. Red ones collided.

const ROW = 14, AXIS = 16, HEAD = AXIS + ROW + 2; // the head stays in view: the axis, and a row of all the frames

class AirTimeline {
  // `scroller` holds the canvas, and then an empty element as high as the rows that do not fit.
  constructor(scroller, onPick, onHover) {
    const [canvas, overflow] = scroller.children;
    Object.assign(this, { scroller, canvas, overflow });
    scroller.addEventListener("scroll", () => this.draw());
    canvas.addEventListener("click", (event) => onPick(this.under(event)));
    canvas.addEventListener("pointermove", (event) => onHover(this.under(event).frame));
    canvas.addEventListener("pointerleave", () => onHover(undefined));
  }

  // Rows are in the order of each node's first frame: those that sent this message, and then the rest.
  open(broadcast) {
    const nodes = [...new Set([...broadcast.sent, ...broadcast.frames].map((frame) => frame.node))];
    const rows = new Map(nodes.map((node) => [node, []]));
    for (const frame of broadcast.frames) rows.get(frame.node).push(frame);
    Object.assign(this, { broadcast, order: nodes, nodes, rows, chosen: undefined, rivals: [], zoom: 1, from: broadcast.start, measuredFor: null });
    this.scroller.scrollTop = 0;
  }

  // The chosen frame is the one that was picked, or else the chosen node's own, for as long as it is on air.
  show(moment, selected, picked) {
    const isChosen = (frame) => frame?.node === selected && frame.start <= moment.time && moment.time <= frame.end;
    const chosen = [picked, ...moment.onAir].find(isChosen), isNew = chosen !== this.chosen;
    const followed = selected !== this.selected && this.rows.has(selected) ? selected : this.broadcast.sent.findLast(({ start }) => start <= moment.time)?.node;
    const changed = moment.time !== this.moment?.time || selected !== this.selected;
    Object.assign(this, { moment, selected });
    this.overflow.style.height = `${Math.max(this.nodes.length * ROW + HEAD - this.canvas.clientHeight, 0)}px`;
    if (isNew) this.choose(chosen);
    if (chosen && (isNew || changed)) this.reveal(this.nodes.indexOf(selected), new Set([chosen, ...this.rivals].map(({ node }) => node)).size);
    else if (changed && followed !== undefined) this.reveal(this.nodes.indexOf(followed));
    if (moment.time < this.from || moment.time > this.from + this.span()) this.centre();
    this.draw();
  }

  // The rows of the frames that it collided with move up or down to stand just below its own.
  choose(frame) {
    const rivals = frame ? this.broadcast.rivals(frame) : [], row = this.nodes.indexOf(frame?.node);
    const moved = new Set(rivals.map(({ node }) => node).filter((node) => node !== frame.node));
    const nodes = this.order.filter((node) => !moved.has(node)).flatMap((node) => (node === frame?.node ? [node, ...moved] : node));
    if (frame) this.scroller.scrollTop += ROW * (nodes.indexOf(frame.node) - row);
    Object.assign(this, { chosen: frame, rivals, nodes });
  }

  // Scrolls to `count` rows, or to the first of them if they do not all fit.
  reveal(row, count = 1) {
    const { scroller } = this, room = this.canvas.clientHeight - HEAD, top = row * ROW - scroller.scrollTop;
    if (top < 0 || top + count * ROW > room) scroller.scrollTop = ROW * (row - Math.max(Math.floor((room / ROW - count) / 3), 0));
  }

  // Zooms and pans until the chosen frame and those that it collided with are whole, and wide enough to compare.
  frameCollision() {
    if (!this.rivals.length || !this.canvas.clientWidth) return;
    const { start, last } = this.broadcast, frames = [this.chosen, ...this.rivals];
    const from = Math.min(...frames.map((frame) => frame.start)), to = Math.max(...frames.map((frame) => frame.end)) + !data.physical;
    if (this.bar(this.chosen)[1] < 16 || to - from > this.span()) this.zoom = Math.max((last - start) / (to - from) / 12, 1);
    if (from < this.from || to > this.from + this.span()) this.from = clamp((from + to - this.span()) / 2, start, last - this.span());
    this.draw();
  }

  // The next or the previous of the frames that pass a test, from the chosen one or else from the moment.
  neighbour(direction, test = () => true) {
    const frames = direction > 0 ? this.broadcast.frames : [...this.broadcast.frames].reverse(), { time } = this.moment;
    const ahead = (frame) => (direction > 0 ? frame.end >= time : frame.start <= time);
    return (this.chosen ? frames.slice(frames.indexOf(this.chosen) + 1) : frames.filter(ahead)).find(test);
  }

  span() {
    return (this.broadcast.last - this.broadcast.start) / this.zoom;
  }

  centre() {
    this.from = clamp(this.moment.time - this.span() / 2, this.broadcast.start, this.broadcast.last - this.span());
  }

  magnify(factor) {
    const { start, last } = this.broadcast, finest = data.physical ? 1e-3 : 4;
    this.zoom = clamp(this.zoom * factor, 1, Math.max((last - start) / finest, 1));
    this.centre();
    this.draw();
  }

  // The left edge and width of a frame's bar. On the slotted radio it fills its slot.
  bar({ start, end }) {
    return [this.x(start), Math.max(this.x(data.physical ? end : end + 1) - this.x(start) - !data.physical, 2)];
  }

  draw() {
    if (!this.moment || !this.canvas.clientWidth) return;
    const { pen, width, height } = blank(this.canvas), { nodes, from } = this, scrolled = this.scroller.scrollTop;
    const name = (node) => shortened(node, width < 500 ? 14 : 26);
    if (width !== this.measuredFor) this.left = Math.max(...nodes.slice(0, 500).map((node) => pen.measureText(name(node)).width), 20) + 10;
    this.measuredFor = width;
    this.perUnit = (width - this.left - 4) / this.span();
    this.x = (time) => this.left + (time - from) * this.perUnit;
    const first = Math.floor(scrolled / ROW), shown = nodes.slice(first, first + Math.ceil(height / ROW));
    const top = (n) => HEAD + (first + n) * ROW - scrolled;
    shown.forEach((node, n) => {
      const chosen = node === this.selected;
      if (chosen || (first + n) % 2) paint(pen, { fill: chosen ? "past" : "shade", alpha: chosen ? 1 : 0.6 }, () => pen.rect(0, top(n), width, ROW));
      write(pen, name(node), this.left - 6, top(n) + ROW / 2 + 0.5, "right", chosen ? "ink" : "muted");
    });
    paint(pen, { fill: "card" }, () => pen.rect(0, 0, width, HEAD));
    paint(pen, { stroke: "edge" }, () => segment(pen, 0, HEAD - 0.5, width, HEAD - 0.5));
    write(pen, "all", this.left - 6, AXIS + ROW / 2, "right", "ink");
    this.clipped(pen, HEAD, () => shown.forEach((node, n) => this.drawRow(pen, this.rows.get(node), top(n), true)));
    if (this.chosen) this.clipped(pen, HEAD, () => this.drawChosen(pen, (node) => top(nodes.indexOf(node) - first), width, height));
    this.clipped(pen, 0, () => this.drawRow(pen, this.broadcast.frames, AXIS, false));
    this.drawAxis(pen, width);
    const cursor = this.x(this.moment.time + (data.physical || this.moment.over ? 0 : 0.5));
    paint(pen, { stroke: "ink" }, () => segment(pen, cursor, AXIS - 2, cursor, height));
  }

  clipped(pen, top, draw) {
    pen.save();
    pen.beginPath();
    pen.rect(this.left, top, this.canvas.clientWidth, this.canvas.clientHeight);
    pen.clip();
    draw();
    pen.restore();
  }

  drawRow(pen, frames, top, withCrosses) {
    const bars = (which, inset) => () => {
      for (const [x, length] of frames.filter(which).map((frame) => this.bar(frame))) pen.rect(x, top + inset, length, ROW - 2 * inset);
    };
    paint(pen, { fill: "grey", alpha: 0.6 }, bars((frame) => !frame.own && !frame.control, 3));
    paint(pen, { fill: "waiting" }, bars((frame) => frame.control, 5));
    paint(pen, { fill: "accent" }, bars((frame) => frame.own && !frame.control && !frame.lostAt.length, 2));
    paint(pen, { fill: "red" }, bars((frame) => frame.lostAt.length && !frame.control, 2));
    paint(pen, { stroke: "red", width: 1.5 }, () => {
      for (const frame of frames.filter(({ lostAt }) => withCrosses && lostAt.length)) {
        const [x, length] = this.bar(frame);
        cross(pen, x + length + 5, top + ROW / 2, frame.control ? 2 : 3);
      }
    });
  }

  // An outline round the chosen frame, and a dashed one with a caption round each that it collided with.
  drawChosen(pen, topOf, width, height) {
    const [left, across] = this.bar(this.chosen);
    if (this.rivals.length) paint(pen, { fill: "red", alpha: 0.1 }, () => pen.rect(left, HEAD, across, height));
    for (const frame of [this.chosen, ...this.rivals]) {
      const [x, length] = this.bar(frame), y = topOf(frame.node), isRival = frame !== this.chosen;
      paint(pen, { stroke: "ink", width: 1.5, dash: isRival ? [3, 2] : [] }, () => pen.rect(x - 1, y + 1, length + 2, ROW - 2));
      if (!isRival || frame !== this.rivals.findLast(({ node }) => node === frame.node)) continue;
      const text = `in the way: ${frameContent(frame)}`, room = pen.measureText(text).width + 4;
      const right = Math.max(x + length, left + across) + 12, at = right + room < width ? right : Math.min(x, left) - 4 - room;
      if (at < this.left) continue;
      paint(pen, { fill: "card", alpha: 0.9 }, () => pen.rect(at, y, room, ROW));
      write(pen, text, at + 2, y + ROW / 2 + 0.5, "left", "ink");
    }
  }

  // Slots count from time 0, as in the stories; seconds from the start of the broadcast.
  drawAxis(pen, width) {
    const origin = data.physical ? this.broadcast.start : 0;
    const step = Math.max(roundStep(Math.min(170 / this.perUnit, this.span() / 2)), data.physical ? 0 : 1);
    let free = 0;
    for (let n = Math.ceil((this.from - origin) / step - 1e-9); this.x(origin + n * step) < width; n++) {
      const x = this.x(origin + n * step), text = data.physical ? `+${instant(n * step)}` : `slot ${number(n * step + 0)}`;
      if (x >= free) paint(pen, { stroke: "edge" }, () => segment(pen, x, 2, x, AXIS));
      const right = x + 4 + pen.measureText(text).width;
      if (x < free || right > width) continue;
      write(pen, text, x + 4, AXIS / 2);
      free = right;
    }
  }

  // The node, the time and any frame at a pointer.
  under({ offsetX, offsetY }) {
    const node = offsetY < HEAD ? undefined : this.nodes[Math.floor((offsetY - HEAD + this.scroller.scrollTop) / ROW)];
    if (offsetX < this.left) return { node };
    const hit = (frame) => {
      const [x, length] = this.bar(frame);
      return offsetX >= x - 3 && offsetX <= x + length + (frame.lostAt.length ? 9 : 3);
    };
    const frames = ((offsetY < HEAD ? offsetY >= AXIS && this.broadcast.frames : this.rows.get(node)) || []).filter(hit);
    return { time: this.from + (offsetX - this.left) / this.perUnit, frame: frames.find(({ own, control }) => own && !control) ?? frames[0] };
  }
}

const frameContent = ({ index, own, control }) => control || (own ? "the message" : index < data.run.count ? `broadcast ${index}` : "unmeasured traffic");

function describeFrame(frame, rivals) {
  const { node, start, end, lostAt, peers } = frame, what = frameContent(frame);
  const when = data.physical ? `at ${instant(start)}, for ${duration(end - start)}` : `in slot ${number(start)}`;
  const names = (nodes) => some(nodes.map((each) => shortened(each)), 4);
  const fate = lostAt.length ? ` It collided at ${names(lostAt)}${peers.length ? `, with frames from ${names(peers)}` : ""}.` : "";
  const undrawn = peers.filter((peer) => !rivals.some((rival) => rival.node === peer));
  const why = data.physical ? "control frames have one only with --log frames" : "it sent no message in that slot";
  return `${nodesNamed([node])} sent ${what} ${when}.${fate}${undrawn.length ? ` No bar for ${names(undrawn)}: ${why}.` : ""}`;
}
