// A node's story and log, in which each time within the broadcast is a link to that moment.

// A time as the stories write it. Seconds count only after words that tell a moment from a length of time.
const STORY_TIME = new RegExp(
  [
    /(?<=\b(?:[Aa]t|[Ff]rom|to|until|since|(?<!only )after|(?:re)?scheduled for|and) |[(]|s, )(?<amount>\d[\d,]*(?:\.\d+)?) (?<unit>m?s)\b(?! in slot)/,
    data.physical ? /(?<=\b(?:for|until) )slot (?<slot>\d+)\b/ : /\bslots? (?<slot>\d+)\b/,
    /(?<=\bslots (?:\d+, )*\d+(?:,| and) |\bFrom slot \d+ to )(?<further>\d+)\b(?! more)/,
  ].map((each) => each.source).join("|"),
  "g",
);

// Stories round their seconds, so a match means the nearest of the `known` times that rounds to it, if any does.
function timeMeant({ amount, unit, slot, further }, known) {
  if (further && data.physical) return NaN;
  if (!amount) return +(slot ?? further) * (data.physical ? data.slotSeconds : 1);
  if (!data.physical) return NaN;
  const time = +amount.replaceAll(",", "") / (unit === "ms" ? 1000 : 1), rounding = unit === "ms" ? 0.51e-4 : 0.51e-3;
  const nearest = (times) => times.filter((each) => Math.abs(each - time) <= rounding).sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];
  return known.map(nearest).find((each) => each !== undefined) ?? time;
}

// A link to a moment, or plain text if the broadcast was not under way then.
function timeLink(text, time, broadcast, node) {
  if (!(time >= broadcast.start && time <= broadcast.end)) return text;
  const link = element("a", text);
  link.href = addressOf({ index: broadcast.index, node, time });
  link.dataset.time = time;
  return link;
}

function storyParagraphs(lines, broadcast, node) {
  const known = [(broadcast.logs[node] ?? []).map(([time]) => time), broadcast.stops];
  return paragraphs(lines).map((paragraph) => {
    const text = paragraph.textContent;
    let done = 0;
    paragraph.textContent = "";
    for (const match of text.matchAll(STORY_TIME)) {
      paragraph.append(text.slice(done, match.index), timeLink(match[0], timeMeant(match.groups, known), broadcast, node));
      done = match.index + match[0].length;
    }
    paragraph.append(text.slice(done));
    return paragraph;
  });
}

class NodeLog {
  constructor(list) {
    Object.assign(this, { list, lines: [] });
  }

  open(broadcast, node) {
    const { logs, start, end } = broadcast;
    const general = (data.logs[node] ?? []).filter(([time, , fleeting]) => !fleeting || (time >= start && time <= end));
    this.lines = [...general, ...(logs[node] ?? [])].sort((a, b) => a[0] - b[0]).map(([time, text]) => {
      const line = element("li"), when = element("span", "", "when");
      when.append(timeLink(instant(time), time, broadcast, node));
      line.append(when, element("span", text));
      return [time, line];
    });
    this.list.replaceChildren(this.lines.length ? "" : element("li", "It logged nothing."));
    for (const [, line] of this.lines) this.list.append(line);
    this.shownAt = null;
  }

  // Marks the lines of a moment and those yet to come, and scrolls the latest one into view.
  show(now) {
    if (now === this.shownAt) return;
    this.shownAt = now;
    for (const [time, line] of this.lines) line.className = time === now ? "now" : time > now ? "later" : "";
    const { list } = this, latest = this.lines.findLast(([time]) => time <= now)?.[1];
    const top = latest?.offsetTop ?? 0, bottom = top + (latest?.offsetHeight ?? 0);
    if (top < list.scrollTop || bottom > list.scrollTop + list.clientHeight) list.scrollTop = top - list.clientHeight / 3;
  }
}
