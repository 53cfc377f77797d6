import { chart } from "./chart.js";
import { badge, draw, html, toneOf } from "./dom.js";
import { ago, bytes, count, duration, figure, secondsSince } from "./format.js";
import { rejects } from "./rejects.js";
import { sources } from "./sources.js";
import { tables } from "./tables.js";

const refreshMilliseconds = 1000;
const averagedSeconds = 5;
const main = document.querySelector("main");
const section = id => document.getElementById(id);

let report;

function health(pipelines) {
  const worst = ["failed", "waiting", "starting", "stopped"].find(state => pipelines.some(pipeline => pipeline.state === state));
  const affected = pipelines.filter(pipeline => pipeline.state === worst).length;
  return worst ? [`${count(affected, "pipeline")} ${worst}`, toneOf(worst)] : ["All running", "good"];
}

function figures(pipeline, now) {
  const { recordRates, counts, rejectCount, lastCommitAt, backlogFiles, lag } = pipeline;
  const recent = recordRates.slice(-averagedSeconds);
  const rate = recent.reduce((sum, value) => sum + value, 0) / Math.max(recent.length, 1);
  return [
    ["Records a second", figure(rate), `peak ${figure(Math.max(0, ...recordRates))}`],
    ["Records loaded", figure(counts.records), `from ${bytes(counts.loadedBytes)}`],
    ["Rejects", figure(rejectCount), bytes(counts.rejectedBytes), rejectCount > 0 && "bad"],
    lag == null ? ["Backlog", figure(backlogFiles ?? 0), "files to load"] : ["Lag", figure(lag), "messages to load"],
    ["Last commit", lastCommitAt ? ago(secondsSince(lastCommitAt, now)) : "none yet", `started ${duration(secondsSince(pipeline.startedAt, now))} ago`],
  ];
}

function showHealth(text, tone) {
  draw(section("health"), text, () => badge(text, tone));
  document.title = tone === "good" ? "Ingest" : `${text} · Ingest`;
}

function task({ origin, format, recognises }) {
  if (recognises) return `Recognises the files of ${origin}, and notes those that no format takes under`;
  return format ? `Loads the ${format} files of ${origin} into` : `Loads ${origin} into`;
}

function showPipeline(pipeline, now) {
  const { name, state, problem, origin, schema, ledgerProblem } = pipeline;
  const shorten = path => (pipeline.folder && path.startsWith(`${pipeline.folder}/`) ? path.slice(pipeline.folder.length + 1) : path);
  draw(section("heading"), [name, state], () => [
    html("h2", {}, name),
    badge(state),
    html("p", { class: "muted" }, `${task(pipeline)} the schema `, html("code", {}, schema), "."),
  ]);
  draw(section("problem"), [state, problem], () => problem && html("p", { class: `notice ${toneOf(state)}` }, problem));
  draw(section("figures"), figures(pipeline, now), list => list.map(([label, value, note, tone]) =>
    html("div", { class: tone }, html("dt", {}, label), html("dd", { class: "value number" }, value), html("dd", { class: "muted" }, note))));
  draw(section("chart"), { records: pipeline.recordRates, rejects: pipeline.rejectRates, width: Math.max(200, main.clientWidth - 40) }, chart);
  draw(section("sources"), {
    list: pipeline.sources.map(source => ({ ...source, name: shorten(source.name) })),
    states: pipeline.sourceStates,
    whenEmpty: ledgerProblem ?? (pipeline.recognises ? "No file has gone unrecognised." : `Nothing has come from ${origin} yet.`),
    isKafka: pipeline.lag != null,
  }, sources);
  draw(section("tables"), pipeline.tables, tables);
  draw(section("rejects"), {
    list: pipeline.rejects.map(reject => ({ ...reject, sourceName: shorten(reject.sourceName) })),
    problem: ledgerProblem,
    bytesPerLine: main.clientWidth < 640 ? 8 : 16,
  }, rejects);

  document.querySelectorAll("[data-rows]").forEach((node, table) => (node.textContent = count(pipeline.rows[table] ?? 0, "row")));
  document.querySelectorAll("time").forEach(node => (node.textContent = ago(secondsSince(node.dateTime, now))));
}

function show() {
  if (!report) return;
  const { pipelines, version, host, database, now } = report;
  const chosen = pipelines.find(({ name }) => `#${encodeURIComponent(name)}` === location.hash) ?? pipelines[0];
  main.hidden = false;
  draw(section("worker"), [version, host, database], () => `${version} on ${host}${database ? `, writing to ${database}` : ""}`);
  draw(section("pipelines"), [chosen.name, pipelines.map(({ name, state }) => [name, state])], () => pipelines.length > 1 && pipelines.map(({ name, state }) =>
    html("a", { class: "card", href: `#${encodeURIComponent(name)}`, "data-key": name, "aria-current": name === chosen.name && "page" }, html("span", { class: "clip" }, name), badge(state))));
  showPipeline(chosen, now);
}

async function fetchReport() {
  try {
    // The address is made absolute, as fetch refuses one that inherits a user name and password from the page's.
    const response = await fetch(location.origin + location.pathname.replace(/[^/]*$/, "status.json"), { signal: AbortSignal.timeout(10_000) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

async function refresh() {
  const fresh = await fetchReport();
  setTimeout(() => (document.hidden ? document.addEventListener("visibilitychange", refresh, { once: true }) : refresh()), refreshMilliseconds);
  main.classList.toggle("stale", !fresh);
  showHealth(...(fresh ? health(fresh.pipelines) : ["The worker does not answer", "bad"]));
  report = fresh ?? report;
  show();
}

addEventListener("hashchange", show);
addEventListener("resize", show);
refresh();
