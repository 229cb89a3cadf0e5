"use strict";
// A button that copies each block to paste. Without JavaScript there is none, and a click selects the block.

async function copy(block) {
  try {
    await navigator.clipboard.writeText(`${block.textContent}\n`);
    return true;
  } catch {
    getSelection().selectAllChildren(block); // a page served over plain HTTP has no navigator.clipboard
    return document.execCommand("copy");
  }
}

for (const block of document.querySelectorAll(".paste pre")) {
  const button = Object.assign(document.createElement("button"), { textContent: "Copy", ariaLive: "polite" });
  button.addEventListener("click", async () => {
    button.textContent = (await copy(block)) ? "Copied" : "Press Ctrl-C";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  block.after(button);
}
