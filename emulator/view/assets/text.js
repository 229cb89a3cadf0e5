"use strict";
// The page's data, and words for it. Whatever comes from the run is set as textContent, never as markup.
// A time is a slot on the slotted radio, and seconds on a physical one.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const rounded = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

// Never 100% unless it is all.
const percent = (share) => `${rounded(share < 1 ? Math.min(100 * share, 99.9) : 100)}%`;

// To three figures, as in "41.2 ms" or "3.07 J".
function measured(value, unit) {
  const [factor, prefix] = value >= 0.9995 || !value ? [1, ""] : value >= 0.9995e-3 ? [1e3, "m"] : [1e6, "µ"];
  return `${rounded(value * factor)} ${prefix}${unit}`;
}

const duration = (length) => (data.physical ? measured(length, "s") : counted(length, "slot"));

// Exact enough to tell one event from the next: to microseconds, unless frames are as long as LoRa's.
const DECIMALS = data.frames.some(([start, end]) => end - start < 0.02) ? 6 : 3;
function instant(time) {
  if (!data.physical) return number(time);
  return time && Math.abs(time) < 1 ? `${+(time * 1e3).toFixed(DECIMALS - 3)} ms` : `${+time.toFixed(DECIMALS)} s`;
}

function some(items, most = 4) {
  const words = items.length > most + 1 ? [...items.slice(0, most), `${number(items.length - most)} more`] : items;
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : words[0];
}

const nameOf = (node) => data.names[node] ?? data.ids[node];

// The middle goes, since long names in one mesh often differ only at the end.
function shortened(node, longest = 32) {
  const letters = [...nameOf(node)];
  return letters.length <= longest ? nameOf(node) : `${letters.slice(0, longest - 7).join("")}…${letters.slice(-6).join("")}`;
}

const nodesNamed = (nodes, most) => `${nodes.length > 1 ? "Nodes" : "Node"} ${some(nodes.map((node) => shortened(node)), most)}`;

function showFigures(list, figures) {
  list.replaceChildren(...figures.flatMap(([label, value]) => [element("dt", label), element("dd", value)]));
}

// A line that starts with a space is a detail of the one before.
const paragraphs = (lines) => lines.map((line) => element("p", line.trim(), line.startsWith(" ") ? "detail" : ""));
