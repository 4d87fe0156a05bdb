// The station's record: the latest entries, a search, and its export.

import { get, pause } from "./api.js";
import { byId, html, redraw, setText } from "./dom.js";
import { SIDES, plain } from "./words.js";

const ROWS = 100;
const REFRESH_MS = 2000;

function event(site, { name, value, detail }) {
  if (name === "standing") {
    return `kept for a restart: ${value.split(" ").map(plain).join(", ") || "nothing"}`;
  }
  if (name.endsWith(".warning_s")) return `${name[0]} measured a train's warning: ${value} s`;
  const subject = [
    plain(name).replace(".", " "),
    detail.route,
    { true: "on", false: "off" }[detail.on],
  ];
  let shown = { true: "yes", false: "no" }[value] ?? plain(value);
  if (name === "status") shown = site.words[value];
  return `${subject.filter(Boolean).join(" ")}: ${shown}`;
}

function row(site, record) {
  const { time, kind, crossing, detail } = record;
  const notes = [
    detail.reason && `Reason: ${detail.reason}`,
    detail.refusal && `Refused: ${detail.refusal}`,
    detail.blind_points && `Blind: ${detail.blind_points}`,
    detail.cause && `${detail.place}: ${detail.cause}`,
  ];
  return html(
    "tr",
    { "data-kind": kind },
    html("td", {}, new Date(time).toLocaleString("sv-SE")), // as 2026-03-01 14:30:05
    html("td", {}, crossing ?? ""),
    html("td", {}, event(site, record)),
    html("td", {}, html("bdi", {}, detail.by ?? ""), detail.side ? ` (${SIDES[detail.side]})` : ""),
    html(
      "td",
      {},
      notes.filter(Boolean).map((note) => html("p", {}, note)),
    ),
  );
}

export async function mountRecord(site) {
  const form = byId("search");
  let query;
  let latest = 0;

  async function refresh() {
    const turn = ++latest;
    const reply = await get(`records?${query}&limit=${ROWS}`).catch(() => null);
    if (turn !== latest) return;
    const records = reply?.body.records;
    let note = `Not up to date: ${reply?.body.error ?? "the station does not answer"}.`;
    if (records) {
      redraw(byId("records"), records, (all) => all.map((record) => row(site, record)));
      note = records.length ? "" : "Nothing matches.";
      if (records.length === ROWS) note = `The latest ${ROWS}. The export has them all.`;
    }
    setText(byId("record-note"), note);
  }

  function search(event) {
    event?.preventDefault();
    query = new URLSearchParams(new FormData(form));
    byId("export").href = `api/records.csv?${query}`;
    return refresh();
  }

  form.onsubmit = form.elements.kind.onchange = search;
  form.elements.text.oninput = () => form.elements.text.value || search();
  addEventListener("answered", refresh);
  await search();
  for (;;) {
    await pause(REFRESH_MS);
    // A search for text may read the whole file, so it is not repeated unasked.
    if (!query.get("text") && !document.hidden) await refresh();
  }
}
