// One broadcast, and how things stand at any time in it: on the slotted radio, at the end of a slot.

class Broadcast {
  constructor(part) {
    Object.assign(this, part, { late: new Set(part.late) }); // those that got it after its deadline do not count as covered
    // One stop more, after the end, shows the outcome.
    this.last = this.end + (data.physical ? Math.max((this.end - this.start) / 50, 1e-6) : 1);
    this.stops = [...part.stops, this.last];
    this.faults = data.faults.filter(([time]) => time >= this.start && time <= this.end);
    const after = { crashed: "down", restarted: "uncovered" };
    const outages = this.faults.filter(([, kind]) => kind in after).map(([time, kind, node]) => [time, node, after[kind]]);
    this.changes = [...outages, ...part.changes].sort((a, b) => a[0] - b[0]); // stable, and a fault comes first

    // All that was on air meanwhile, of any broadcast. A crash cuts a frame short.
    this.frames = data.frames
      .filter(([start, end]) => end >= this.start && start <= this.end)
      .map(([start, end, node, index, control, lostAt = [], peers = []]) => {
        const own = index === this.index, crash = outages.find(([time, struck]) => struck === node && start < time && time < end);
        return { start, end: crash?.[0] ?? end, node, index, control, own, lostAt: own ? lostAt : [], peers, covers: [] };
      });
    this.sent = this.frames.filter((frame) => frame.own && !frame.control);

    // A node was covered by the last frame that its sender had begun. One frame may begin just as another ends.
    const bySender = new Map(this.sent.map(({ node }) => [node, []]));
    for (const frame of this.sent) bySender.get(frame.node).push(frame);
    for (const [time, node, , by] of this.changes) {
      bySender.get(by)?.findLast(({ start }) => (data.physical ? start < time : start <= time))?.covers.push(node);
    }

    this.coverage = []; // [time, nodes covered so far]
    const seen = new Set();
    for (const [time, node, state] of this.changes) {
      if (state !== "covered" || seen.has(node) || this.late.has(node)) continue;
      seen.add(node);
      if (this.coverage.at(-1)?.[0] === time) this.coverage.pop();
      this.coverage.push([time, seen.size]);
    }
  }

  // The index of the last stop at or before a time.
  stopAt(time) {
    return Math.max(this.stops.findLastIndex((each) => each <= time), 0);
  }

  at(time) {
    const over = time >= this.last, states = data.ids.map(() => "uncovered");
    const parents = new Map(), relayed = new Set(), reached = new Set();
    const onAir = this.sent.filter(({ start, end }) => start <= time && time <= end);
    const senders = new Set(onAir.map(({ node }) => node));
    for (const node of this.down) states[node] = "down";
    for (const [when, node, state, by] of this.changes) {
      if (when > time) break;
      if (state === "transmitted") relayed.add(node);
      const idle = ["retired", "unsent"].includes(state) || (state === "covered" && by === undefined);
      states[node] = idle && relayed.has(node) ? "transmitted" : state;
      if (state === "covered") reached.add(node);
      if (by !== undefined && !parents.has(node) && node !== this.source) parents.set(node, by);
    }
    for (const node of senders) if (states[node] !== "down") states[node] = "transmitting";
    states.forEach((state, node) => {
      if (over && state === "uncovered" && !reached.has(node)) states[node] = "missed";
      // A protocol may drop a wait without logging it. Once the broadcast is over, nobody is waiting.
      if (over && state === "scheduled" && !this.cutShort) states[node] = relayed.has(node) ? "transmitted" : "covered";
      if (over && this.late.has(node) && state !== "down") states[node] = "late";
    });
    const cuts = new Map(this.cut.map((link) => [`${link}`, link]));
    for (const [when, kind, ...link] of this.faults) {
      if (when <= time && kind === "cut") cuts.set(`${link}`, link);
      if (when <= time && kind === "healed") cuts.delete(`${link}`);
    }
    return {
      time, over, states, parents, onAir,
      source: this.source,
      senders: [...senders],
      arrivals: onAir.flatMap(({ node, covers }) => covers.map((each) => [node, each])),
      collided: [...new Set(onAir.flatMap((frame) => frame.lostAt))],
      cuts: [...cuts.values()],
      covered: [...reached].filter((node) => !this.late.has(node)).length,
      transmissions: this.sent.filter(({ start }) => start <= time).length,
    };
  }

  // The frames that were on air with one that collided, from the senders that the log blames.
  rivals(frame) {
    const overlaps = ({ start, end }) => (data.physical ? start < frame.end && end > frame.start : start === frame.start);
    return this.frames.filter((other) => other !== frame && frame.peers.includes(other.node) && overlaps(other));
  }

  // What is happening in a moment that `at` gave, in a sentence or two.
  describe({ time, over, onAir }) {
    if (over) return this.cutShort ? "The run was cut short here." : "The broadcast is over.";
    const parts = [], ended = onAir.filter(({ end }) => end === time), going = onAir.filter(({ end }) => end > time);
    if (ended.length) {
      const senders = [...new Set(ended.map(({ node }) => node))], lostAt = new Set(ended.flatMap((frame) => frame.lostAt));
      const covered = ended.flatMap(({ covers }) => covers).length;
      parts.push(`${nodesNamed(senders)} transmitted, covering ${counted(covered, "node")}.`);
      if (lostAt.size) parts.push(`There was a collision at ${counted(lostAt.size, "node")}.`);
    }
    if (going.length) parts.push(`${nodesNamed(going.map(({ node }) => node), 2)} ${going.length > 1 ? "are" : "is"} on air.`);
    const faults = (kind) => this.faults.filter((fault) => fault[0] === time && fault[1] === kind);
    for (const kind of ["crashed", "restarted"]) {
      if (faults(kind).length) parts.push(`${nodesNamed(faults(kind).map((fault) => fault[2]))} ${kind}.`);
    }
    for (const kind of ["cut", "healed"]) {
      const links = faults(kind).map(([, , a, b]) => `${shortened(a)} → ${shortened(b)}`);
      if (links.length) parts.push(`Links ${kind}: ${some(links)}.`);
    }
    for (const state of ["scheduled", "retired", "unsent"]) {
      const changed = new Set(this.changes.filter((each) => each[0] === time && each[2] === state).map((each) => each[1]));
      if (changed.size) parts.push(`${counted(changed.size, "node")} ${MARKS[state].label ?? state}.`);
    }
    return parts.join(" ");
  }
}
