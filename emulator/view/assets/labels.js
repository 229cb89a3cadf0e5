// Placing nodes' names on the map, so that none covers another name or a node. labels.py does the same for pictures.

const SIDES = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const LABEL_GAP = 2, LINE_LENGTHS = [16, 34, 60, 96, 140], LABEL_HEIGHT = 14;

// A box is its centre and its half sides: { x, y, across, up }. Less than 0 if the two overlap.
const gapBetween = (a, b) => Math.max(Math.abs(a.x - b.x) - a.across - b.across, Math.abs(a.y - b.y) - a.up - b.up);

// Boxes of no size, which stand for the line from a node to its label.
function dotsAlong(from, { x, y, across, up, dx, dy, line }) {
  const dot = (_, n) => ({ x: from.x + ((x - dx * across - from.x) * n) / 15, y: from.y + ((y - dy * up - from.y) * n) / 15, across: 0, up: 0 });
  return Array.from({ length: line ? 16 : 0 }, dot);
}

// Gives each of `wanted` in turn the first free place on a map of that size, or leaves it out. `marks` holds a box
// for each node in view, and `taken` any others. A label is nearer to its own node than to any other, unless it is
// important and stands at the end of a line. One that is not important keeps `clearance` from all else.
function placeLabels(wanted, marks, taken, [width, height], clearance) {
  const placed = [], boxes = [...taken], nodes = [...marks.values()];
  for (const { node, text, length, important } of wanted) {
    const own = marks.get(node), across = length / 2 + 1, up = LABEL_HEIGHT / 2, margin = important ? 1 : clearance;
    const places = [LABEL_GAP, ...(important ? LINE_LENGTHS : [])].flatMap((distance) =>
      SIDES.map(([dx, dy]) => {
        const gap = (own.across + distance) / Math.hypot(dx, dy);
        return { x: own.x + dx * (gap + across), y: own.y + dy * (gap + up), across, up, dx, dy, line: distance > LABEL_GAP };
      }),
    );
    // A line that passes over another node seems to point at that one.
    const near = important ? nodes.filter((each) => gapBetween(each, own) > 0 && gapBetween(each, own) < LINE_LENGTHS.at(-1)) : [];
    for (const place of places) {
      const dots = dotsAlong(own, place);
      place.crossed = near.filter((each) => dots.some((dot) => gapBetween(dot, each) < 0)).length;
    }
    const box = places.sort((a, b) => a.crossed - b.crossed).find((place) => {
      const inside = place.x >= across && place.x + across <= width && place.y >= up && place.y + up <= height;
      const fromNodes = place.line ? margin : Math.max(margin, 3.5 * LABEL_GAP);
      const crosses = () => dotsAlong(own, place).some((dot) => boxes.some((each) => gapBetween(dot, each) < 0));
      return inside && !crosses() && boxes.every((each) => gapBetween(place, each) >= margin) && nodes.every((each) => each === own || gapBetween(place, each) >= fromNodes);
    });
    if (box) {
      boxes.push(box, ...dotsAlong(own, box));
      placed.push({ ...box, node, text });
    }
  }
  return placed;
}
