import { badge, cardHeader, html } from "./dom.js";
import { count, number } from "./format.js";

/** Offsets are those of the file or the message, so they match what a hex editor shows. */
function hexView(values, { isMessage, offset, position, excerptStart, fieldOffset, fieldBytes }, bytesPerLine) {
  const start = (isMessage ? position ?? 0 : offset) + excerptStart;
  const firstMarked = (fieldOffset ?? Infinity) - excerptStart;
  const isMarked = index => index >= firstMarked && index < firstMarked + (fieldBytes || 1);
  const cell = (index, text) => (isMarked(index) ? html("mark", {}, text) : text);
  const gap = index => (isMarked(index) && isMarked(index + 1) && (index + 1) % bytesPerLine > 0 ? cell(index, " ") : " ");
  const letter = value => (value >= 0x20 && value < 0x7f ? String.fromCharCode(value) : "·");

  const lines = [];
  for (let first = 0; first < values.length; first += bytesPerLine) {
    const line = values.slice(first, first + bytesPerLine);
    lines.push([
      html("span", { class: "muted" }, `${(start + first).toString(16).padStart(8, "0")}  `),
      line.map((value, column) => [cell(first + column, value.toString(16).padStart(2, "0")), gap(first + column)]),
      " ".repeat(3 * (bytesPerLine - line.length) + 1),
      html("span", { class: "muted" }, line.map((value, column) => cell(first + column, letter(value)))),
      "\n",
    ]);
  }
  return lines.length > 0 && html("pre", { class: "hex" }, lines);
}

function reject(item, isOpen, bytesPerLine) {
  const place = item.isMessage ? `message ${number(item.offset)}, byte ${number(item.position ?? 0)}` : `offset ${number(item.offset)}`;
  const values = [...atob(item.excerpt)].map(character => character.charCodeAt(0));
  return html("details", { "data-key": `reject ${item.id}`, open: isOpen && "" },
    html("summary", {},
      badge(item.kind, "bad"),
      html("span", { class: "clip", title: item.sourceName }, item.sourceName),
      html("span", { class: "muted number wide" }, place),
      html("time", { class: "muted number", datetime: item.rejectedAt, title: item.rejectedAt })),
    html("div", {},
      html("p", { class: "reason" }, item.reason),
      hexView(values, item, bytesPerLine),
      html("p", { class: "muted" },
        `${count(item.byteCount, "byte")} at ${place}${values.length < item.byteCount ? `, of which ${values.length} are shown` : ""}.`,
        item.field && item.fieldOffset != null && [" The marked field is ", html("code", {}, item.field), "."])));
}

export function rejects({ list, problem, bytesPerLine }) {
  return [
    cardHeader("Recent rejects", list.length > 0 && ["all of them: ", html("code", {}, "ingest rejects")]),
    list.length === 0 ? html("p", { class: "empty" }, problem ?? "Nothing has been rejected.") : list.map((item, index) => reject(item, index === 0, bytesPerLine)),
  ];
}
