import { cardHeader, html } from "./dom.js";

async function copy({ currentTarget: button }) {
  const query = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(query.textContent);
    button.textContent = "Copied";
  } catch {
    // Browsers keep the clipboard from a page that is served over plain HTTP beyond loopback.
    getSelection().selectAllChildren(query);
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

function table({ name, comment, query, columns }, isOpen) {
  return html("details", { "data-key": query, open: isOpen && "" },
    html("summary", {}, html("code", { class: "clip" }, name), html("span", { class: "muted number", "data-rows": name })),
    html("div", {},
      comment && html("p", { class: "comment muted" }, comment),
      html("div", { class: "query" }, html("code", {}, query), html("button", { type: "button", click: copy }, "Copy")),
      html("dl", { class: "fields" }, columns.map(column =>
        html("div", { class: column.name.startsWith("_") && "key", title: column.comment }, html("dt", { class: "clip" }, column.name), html("dd", {}, column.type))))));
}

/** Row counts change every second, so the page fills them in without drawing the tables again. */
export function tables(list) {
  const first = list.find(({ kind }) => kind === "record") ?? list[0];
  return [cardHeader("Tables", "rows added by this worker"), html("div", { class: "scrolls", "data-key": "tables" }, list.map(item => table(item, item === first)))];
}
