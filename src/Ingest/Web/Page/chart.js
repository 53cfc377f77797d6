import { html, svg } from "./dom.js";
import { ago, compact, count, duration } from "./format.js";

const height = 150;
const margin = { top: 12, right: 4, bottom: 30, left: 40 };

/** The least round number at or above the value whose half is round too. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].find(step => step * power >= value);
}

/** Records a second as an area, with a mark under each second that had rejects. The last second is at the right edge. */
export function chart({ records, rejects, width }) {
  const span = Math.max(60, Math.floor(records.length / 20) * 20);
  const [recordRates, rejectRates] = [records, rejects].map(rates => rates.slice(-span - 1));
  const top = ceiling(Math.max(10, ...recordRates));
  const [left, right, floor] = [margin.left, width - margin.right, height - margin.bottom];
  const ageOf = index => recordRates.length - 1 - index;
  const x = age => right - (age / span) * (right - left);
  const y = rate => floor - (rate / top) * (floor - margin.top);
  const line = recordRates.map((rate, index) => `${x(ageOf(index)).toFixed(1)},${y(rate).toFixed(1)}`).join(" ");

  const readout = html("output", { class: "number" });
  const cursor = svg("line", { class: "cursor", y1: margin.top, y2: floor, visibility: "hidden" });
  function point(event) {
    const age = Math.round(((right - event.offsetX) / (right - left)) * span);
    const rate = event.type === "pointermove" ? recordRates[recordRates.length - 1 - age] : undefined;
    readout.textContent = rate === undefined ? "" : `${count(rate, "record")}, ${ago(age)}`;
    cursor.setAttribute("visibility", rate === undefined ? "hidden" : "visible");
    cursor.setAttribute("transform", `translate(${x(age)})`);
  }

  return [
    html("figcaption", { class: "muted" }, html("span", { class: "legend busy" }, "Records a second"), html("span", { class: "legend bad" }, "Rejects"), readout),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Records a second over the last ${duration(span)}`, pointermove: point, pointerleave: point },
      svg("linearGradient", { id: "fade", x2: 0, y2: 1 }, svg("stop", { "stop-opacity": 0.3 }), svg("stop", { offset: 1, "stop-opacity": 0.02 })),
      [0, top / 2, top].map(rate => [
        svg("line", { class: "grid", x1: left, x2: right, y1: y(rate), y2: y(rate) }),
        svg("text", { x: left - 8, y: y(rate) + 4, "text-anchor": "end" }, compact(rate)),
      ]),
      [[span, "start"], [span / 2, "middle"], [0, "end"]].map(([age, anchor]) =>
        svg("text", { x: x(age), y: height - 3, "text-anchor": anchor }, age === 0 ? "now" : `${age % 60 ? `${age} s` : `${age / 60} min`} ago`)),
      line && [
        svg("polygon", { points: `${x(ageOf(0))},${floor} ${line} ${right},${floor}`, fill: "url(#fade)" }),
        svg("polyline", { class: "rate", points: line }),
      ],
      rejectRates.map((rate, index) => rate > 0 && svg("circle", { class: "mark", cx: x(ageOf(index)), cy: floor + 8, r: 2.5 })),
      cursor),
  ];
}
