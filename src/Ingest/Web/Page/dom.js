// Every node is built here, and strings only ever become text nodes, so a file name or a decoded value cannot become markup.

const tones = { running: "good", loaded: "good", loading: "busy", starting: "busy", waiting: "warn", failed: "bad" };
const drawn = new WeakMap();

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const toneOf = state => tones[state] ?? "quiet";

export const badge = (text, tone = toneOf(text)) => html("span", { class: `badge ${tone}` }, text);

export const cardHeader = (title, note) => html("header", {}, html("h3", {}, title), html("p", { class: "muted" }, note));

/** Draws a section again only if its data changed, and keeps what the reader has opened, scrolled to, focused or selected. */
export function draw(section, data, build) {
  const signature = JSON.stringify(data);
  const selection = getSelection();
  if (drawn.get(section) === signature || (!selection.isCollapsed && section.contains(selection.anchorNode))) return;

  const keyed = () => [...section.querySelectorAll("[data-key]")];
  const before = new Map(keyed().map(node => [node.dataset.key, { open: node.open, scrollTop: node.scrollTop }]));
  const focused = section.contains(document.activeElement) && document.activeElement.closest("[data-key]")?.dataset.key;
  section.replaceChildren();
  fill(section, {}, [build(data)]);
  for (const node of keyed()) {
    Object.assign(node, before.get(node.dataset.key));
    if (node.dataset.key === focused) (node.querySelector("summary") ?? node).focus({ preventScroll: true });
  }
  drawn.set(section, signature);
}
