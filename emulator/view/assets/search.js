// The search box, which finds a node by its id or name.

const fold = (text) => text.normalize("NFC").trim().toLowerCase();
const otherNames = (node) => [data.names[node] ?? [], data.aliases[node] ?? []].flat();

// The stories say "node 17" where the id is 17.
const withoutNoun = (typed) => typed.replace(/^\s*node\s*(?=\S)/i, "");

// The nodes that some typed text may mean: by the first of these tests that any node passes, as on the command line.
function findNodes(typed) {
  const whole = (text, loose = fold(text)) => [
    (node) => data.ids[node] === text,
    (node) => data.ids[node] === text.trim(),
    (node) => otherNames(node).includes(text.trim()),
    (node) => fold(data.ids[node]) === loose,
    (node) => otherNames(node).some((word) => fold(word) === loose),
  ];
  const part = (text, loose = fold(text)) => [
    (node) => loose && fold(data.ids[node]).includes(loose),
    (node) => loose && otherNames(node).some((word) => fold(word).includes(loose)),
  ];
  for (const test of [whole, part].flatMap((tests) => [...tests(typed), ...tests(withoutNoun(typed))])) {
    const found = [...data.ids.keys()].filter(test);
    if (found.length) return found;
  }
  return [];
}

function listenToSearch(onFound) {
  const box = $("query");
  const search = (event) => {
    event.preventDefault();
    const found = findNodes(box.value);
    if (found.length === 1) {
      box.blur();
      onFound(found[0]);
    } else if (box.value) {
      const both = (node) => (data.names[node] ? `${shortened(node)} (${data.ids[node]})` : shortened(node));
      $("unknown").textContent = found.length ? `${counted(found.length, "node")} match: ${some(found.map(both), 3)}` : "No such node";
    }
  };
  const suggest = () => {
    const typed = fold(withoutNoun(box.value)), holds = (word) => fold(word).includes(typed);
    const found = typed ? [...data.ids.keys()].filter((node) => holds(data.ids[node]) || holds(nameOf(node))).slice(0, 12) : [];
    $("names").replaceChildren(...found.map((node) => new Option(nameOf(node), data.ids[node])));
    $("unknown").textContent = "";
  };
  $("search").addEventListener("submit", search);
  box.addEventListener("input", (event) => (event.inputType === "insertReplacementText" || !event.inputType ? search(event) : suggest()));
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    box.value = $("unknown").textContent = "";
    box.blur();
  });
}
