// The mouse and fingers on the map: hover, click, drag, pinch and the wheel.

function listenToMap(map, onPick, onHover) {
  const on = (name, call) => map.canvas.addEventListener(name, call, { passive: false });
  const held = new Map(); // where each finger or button that is down last was
  let dragged = 0;
  on("pointerdown", ({ pointerId, offsetX, offsetY }) => {
    dragged = held.size ? Infinity : 0;
    held.set(pointerId, [offsetX, offsetY]);
    map.canvas.setPointerCapture(pointerId);
  });
  on("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!held.has(pointerId)) {
      const node = map.nodeAt(x, y);
      map.canvas.classList.toggle("over", node !== null);
      return onHover(node);
    }
    const [fromX, fromY] = held.get(pointerId), other = [...held].find(([id]) => id !== pointerId)?.[1];
    held.set(pointerId, [x, y]);
    dragged += Math.hypot(x - fromX, y - fromY);
    if (!other) return map.move(x - fromX, y - fromY);
    map.magnify(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(fromX - other[0], fromY - other[1]) || 1), other);
  });
  on("pointerup", ({ pointerId, offsetX, offsetY }) => {
    if (held.delete(pointerId) && dragged < 6) onPick(map.nodeAt(offsetX, offsetY, map.selected));
  });
  on("pointercancel", ({ pointerId }) => held.delete(pointerId));
  on("pointerleave", () => onHover(null));
  on("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault()); // a pinch must not scroll
  on("wheel", (event) => {
    if (map.zoom === 1 && event.deltaY > 0) return; // the page may scroll
    event.preventDefault();
    map.magnify(event.deltaY < 0 ? 1.2 : 1 / 1.2, [event.offsetX, event.offsetY]);
  });
}
