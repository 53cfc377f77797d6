import { badge, cardHeader, html, toneOf } from "./dom.js";
import { bytes, count, number } from "./format.js";

const isPartition = source => source.lag != null;

function source({ name, state, problem, records, rejectedBytes, lag, lostOffsets, progress }) {
  const facts = [
    state === "duplicate" ? "skipped, as its records are already loaded" : count(records, "record"),
    lag != null && `${number(lag)} behind`,
    lostOffsets > 0 && `${count(lostOffsets, "offset")} lost`,
    rejectedBytes > 0 && `${bytes(rejectedBytes)} rejected`,
  ];
  return html("li", { class: toneOf(state) },
    html("span", { class: "name clip", title: name }, name),
    badge(state),
    html("span", { class: "muted" }, facts.filter(Boolean).join(" · ")),
    progress != null && progress < 1 && html("progress", { value: progress, "aria-label": "Progress" }),
    problem && state !== "duplicate" && html("p", { class: "why muted" }, problem));
}

export function sources({ list, states, whenEmpty, isKafka }) {
  const isMixed = list.some(item => isPartition(item) !== isKafka);
  return [
    cardHeader(isMixed ? "Files and partitions" : isKafka ? "Partitions" : "Files", states),
    list.length === 0 ? html("p", { class: "empty" }, whenEmpty) : html("ul", { class: "sources scrolls", "data-key": "sources", tabindex: 0 }, list.map(source)),
  ];
}
