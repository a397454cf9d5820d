// The bars at the foot of the month never cover the focused cell, and Tab leads from a cell into them.
"use strict";

{
  const MARGIN_PIXELS = 8;
  const dock = document.getElementById("dock");

  function keepClear() {
    document.documentElement.style.setProperty("--dock-height", `${dock.offsetHeight + MARGIN_PIXELS}px`);
    const cell = document.activeElement;
    if (!dock.offsetHeight || !cell?.matches(".grid td")) return;
    const box = cell.getBoundingClientRect(), covered = box.bottom - dock.getBoundingClientRect().top;
    if (covered > 0 && box.top < innerHeight) scrollBy(0, covered + MARGIN_PIXELS);
  }

  new ResizeObserver(keepClear).observe(dock);
  addEventListener("refreshed", keepClear);

  addEventListener("keydown", (event) => {
    if (event.key !== "Tab" || event.shiftKey || !dock.offsetHeight || !event.target.matches?.(".grid td")) return;
    event.preventDefault();
    (dock.querySelector(".shown #publish:enabled") ?? dock).focus();
  });
}
