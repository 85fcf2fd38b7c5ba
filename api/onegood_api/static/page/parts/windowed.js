// A table that draws only the rows in sight. It is one tab stop, and the arrow keys move within it.

import { h, keyedList } from "./dom.js";

const ROW_REMS = 2.5;
const SPARE_ROWS = 4;
const TALLEST_PIXELS = 8_000_000; // browsers cap an element's height, so a longer table is scaled

/** `cells(item)` gives a row's cells, which are drawn again when `key(item)` changes. */
export function windowedTable({ selector, label, headers, key, cells }) {
  let items = [];
  let active = 0;
  const body = h("div.rows", { role: "rowgroup" });
  const scroller = h(
    "div.scroller",
    { tabindex: 0, role: "rowgroup", "aria-label": label, onscroll: draw, onkeydown: step },
    body,
  );
  body.role = "presentation";
  const head = h("div.row.head", { role: "row", "aria-rowindex": 1 }, headers);
  const node = h(`div.table${selector}`, { role: "table", "aria-label": label }, head, scroller);
  const showRows = keyedList(body, key, (item) => h("div.row", { role: "row" }, cells(item)));
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(scroller);

  function measure() {
    const row = ROW_REMS * parseFloat(getComputedStyle(document.documentElement).fontSize);
    const height = Math.min(items.length * row, TALLEST_PIXELS);
    body.style.height = `${height}px`;
    const sight = scroller.clientHeight;
    return {
      row,
      sight,
      scale: height > sight ? (items.length * row - sight) / (height - sight) : 1,
    };
  }

  function draw() {
    const { row, sight, scale } = measure();
    const hadFocus = body.contains(document.activeElement);
    const { scrollTop } = scroller;
    const first = Math.max(0, Math.floor((scrollTop * scale) / row) - SPARE_ROWS);
    showRows(items.slice(first, first + Math.ceil(sight / row) + 2 * SPARE_ROWS));
    [...body.children].forEach((child, offset) => {
      child.ariaRowIndex = first + offset + 2;
      child.style.top = `${(first + offset) * row - scrollTop * (scale - 1)}px`;
    });
    if (hadFocus && !body.contains(document.activeElement)) focusActive();
  }

  function focusActive() {
    const control = body.querySelector(`[aria-rowindex="${active + 2}"] button`);
    (control ?? scroller).focus({ preventScroll: true });
  }

  function step(event) {
    if (!body.querySelector("button")) return; // the browser's own scrolling will do
    const { row, sight, scale } = measure();
    const top = scroller.scrollTop * scale;
    const focused = event.target.closest(".row");
    const from = focused ? focused.ariaRowIndex - 2 : Math.ceil(top / row) - 1;
    const to = { ArrowDown: from + 1, ArrowUp: from - 1, Home: 0, End: items.length - 1 }[
      event.key
    ];
    if (to === undefined) return;
    event.preventDefault();
    active = Math.max(0, Math.min(to, items.length - 1));
    scroller.scrollTop = Math.max(Math.min(top, active * row), (active + 1) * row - sight) / scale;
    draw();
    focusActive();
  }

  return {
    node,
    show(newItems) {
      items = newItems;
      node.ariaRowCount = items.length + 1;
      draw();
    },
    rewind: () => scroller.scrollTo(0, 0),
  };
}

export const cell = (selector, ...content) => withRole("cell", h(`div${selector}`, ...content));

export const header = (selector, ...content) =>
  withRole("columnheader", h(`div${selector}`, ...content));

const withRole = (role, node) => Object.assign(node, { role });
