// The page's address, which names a broadcast, a node and a moment, as in #broadcast=3&node=mill&time=12.5.

const TIME_KEY = data.physical ? "time" : "slot";
const ADDRESS_GAP = 300; // ms between rewrites of the moment; browsers refuse a page that rewrites more often
let addressWritten = -Infinity, addressTimer = null;

// A place is { index, node, time }. The index is null for the whole run, and the time is Infinity at the end.
function addressOf({ index, node, time }) {
  const fields = new URLSearchParams({ broadcast: index ?? "all" });
  if (node !== null) fields.set("node", data.ids[node]);
  if (index !== null) fields.set(TIME_KEY, time === Infinity ? "end" : +time.toFixed(9));
  return `#${fields}`;
}

// What the address names: `part` is undefined if it names no broadcast. `lacking` is what this page does not have.
function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1)), lacking = [];
  const [index, name, time] = ["broadcast", "node", TIME_KEY].map((key) => fields.get(key));
  const part = index === "all" ? null : data.broadcasts.find((each) => `${each.index}` === index);
  const found = name === null ? [] : findNodes(name);
  const isAbsent = index !== null && part === undefined, moment = time === "end" ? Infinity : parseFloat(time);
  if (isAbsent) lacking.push(`Broadcast ${index} is not on this page. To write its page: tssemu view DIR --broadcast ${index}`);
  if (name !== null && found.length !== 1) lacking.push(`${found.length ? "Several nodes match" : "No node matches"} the address: ${name}`);
  return { part, node: found.length === 1 ? found[0] : null, time: isAbsent ? NaN : moment, lacking };
}

// With `isNew`, Back returns to the place before. Otherwise the place takes that one's entry in the history.
function writeAddress(place, isNew) {
  const write = () => {
    addressWritten = performance.now();
    try {
      if (addressOf(place) !== location.hash) history[isNew ? "pushState" : "replaceState"](null, "", addressOf(place));
    } catch {
      // A preview in a mail reader may allow no history, and the page works without.
    }
  };
  clearTimeout(addressTimer);
  const wait = isNew ? 0 : addressWritten + ADDRESS_GAP - performance.now();
  if (wait > 0) addressTimer = setTimeout(write, wait);
  else write();
}

function listenToAddress(onChange) {
  addEventListener("popstate", () => {
    clearTimeout(addressTimer);
    onChange();
  });
}
