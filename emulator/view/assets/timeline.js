// One broadcast, and how things stand at the end of any slot.

class Timeline {
  constructor(data, part) {
    Object.assign(this, part, { count: data.ids.length, faults: data.faults });
    this.last = this.stops.at(-1);
    const after = { crashed: "down", restarted: "uncovered" };
    const outages = data.faults.filter(([slot, kind]) => slot <= this.last && kind in after);
    // The sort is stable, and a fault opens its slot.
    this.changes = [...outages.map(([slot, kind, node]) => [slot, node, after[kind]]), ...part.changes].sort((a, b) => a[0] - b[0]);
    this.sent = new Set(); // slots
    this.coverage = []; // [slot, nodes covered so far]
    const seen = new Set();
    for (const [slot, node, state] of this.changes) {
      if (state === "transmitted") this.sent.add(slot);
      if (state !== "covered" || seen.has(node)) continue;
      seen.add(node);
      if (this.coverage.at(-1)?.[0] === slot) this.coverage.pop();
      this.coverage.push([slot, seen.size]);
    }
  }

  // The last stop at or before a slot.
  stopAt(slot) {
    return Math.max(this.stops.findLastIndex((each) => each <= slot), 0);
  }

  at(stop) {
    const slot = this.stops[stop], over = slot === this.last;
    const states = Array(this.count).fill("uncovered"), parents = new Map(), relayed = new Set(), reached = new Set();
    const senders = [], arrivals = [];
    let transmissions = 0;
    for (const [when, node, state, by] of this.changes) {
      if (when > slot) break;
      states[node] = state === "retired" && relayed.has(node) ? "transmitted" : state;
      if (state === "covered") reached.add(node);
      if (by !== undefined && !parents.has(node) && node !== this.source) parents.set(node, by);
      if (by !== undefined && when === slot) arrivals.push([by, node]);
      if (state === "transmitted") {
        relayed.add(node);
        transmissions++;
        if (when === slot) senders.push(node);
      }
    }
    for (const node of senders) states[node] = "transmitting";
    states.forEach((state, node) => {
      if (over && state === "uncovered" && !reached.has(node)) states[node] = "missed";
    });
    const cuts = new Map();
    for (const [when, kind, node, peer] of this.faults) {
      if (when <= slot && kind === "cut") cuts.set(`${node} ${peer}`, [node, peer]);
      if (when <= slot && kind === "healed") cuts.delete(`${node} ${peer}`);
    }
    const faults = this.faults.filter(([when]) => when === slot);
    return { slot, over, states, parents, senders, arrivals, transmissions, faults, covered: reached.size, cuts: [...cuts.values()] };
  }
}
