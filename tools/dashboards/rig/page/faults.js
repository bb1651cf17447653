// Titles, headings, cells and figures whose text does not fit on the page as drawn.
[...document.querySelectorAll("[data-panel]")].flatMap((panel) => {
  const isCut = (text) => {
    const range = document.createRange();
    range.selectNode(text);
    const own = range.getBoundingClientRect();
    const holder = text.parentElement.closest("h2, button, [role=cell]") ?? panel;
    const room = holder.getBoundingClientRect();
    const isTooWide = own.left < room.left - 1 || own.right > Math.min(room.right, panel.getBoundingClientRect().right) + 1;
    return own.width && (isTooWide || (holder.role === "cell" && own.bottom > room.bottom + 1));
  };
  const walker = document.createTreeWalker(panel, NodeFilter.SHOW_TEXT);
  const lost = [];
  while (walker.nextNode()) if (isCut(walker.currentNode)) lost.push(walker.currentNode.data);
  return lost.slice(0, 3).map((text) => `"${panel.dataset.panel}" cuts off "${text}"`);
});
