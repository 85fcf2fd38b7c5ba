// Builds the page from elements and text nodes. Nothing here parses markup, so text stays text.

const SVG = "http://www.w3.org/2000/svg";

/**
 * `h("p.note", {title: "…"}, "text", child)`. The attributes may be left out. `onclick` and its
 * like are listeners, and `--name` is a CSS variable. Null and false children are skipped.
 */
export function h(selector, ...content) {
  return build((tag) => document.createElement(tag), selector, content);
}

export function svg(selector, ...content) {
  return build((tag) => document.createElementNS(SVG, tag), selector, content);
}

export function fill(node, ...children) {
  node.replaceChildren(...present(children));
}

/** For text that is drawn often: a selection and a screen reader's place survive if it is equal. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Makes `parent` hold a node for each item. A node stays as long as its item's `key` does, so a
 * redraw takes neither the focus nor a click that has begun.
 */
export function keyedList(parent, key, draw) {
  let nodes = new Map();
  return (items) => {
    const old = nodes;
    nodes = new Map(items.map((item) => [key(item), old.get(key(item)) ?? draw(item)]));
    for (const [name, node] of old) if (!nodes.has(name)) node.remove();
    let next = parent.firstChild;
    for (const node of nodes.values()) {
      if (node === next) next = next.nextSibling;
      else parent.insertBefore(node, next);
    }
  };
}

function build(create, selector, content) {
  const [tag, ...classes] = selector.split(".");
  const node = create(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) node.style.setProperty(name, value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(content));
  return node;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== false && child != null);
}
