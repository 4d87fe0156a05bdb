// Each crossing's status in large type, and what its road is doing.

import { byId, html, setText } from "./dom.js";
import { outlook } from "./outlook.js";
import { MARKS, MEANINGS, MODES, UNKNOWN } from "./words.js";

function road(crossing) {
  if (crossing?.warning == null) return "Road unknown";
  if (!crossing.warning) return "Road open";
  if (crossing.secured) return "Secured";
  if (crossing.secured_in_s > 0) return `Secured in ${Math.ceil(crossing.secured_in_s)} s`;
  const rising = crossing.channels.some((channel) => channel.phase === "raising");
  return rising ? "Opening" : "Not secured";
}

function warning(crossing) {
  if (crossing?.warning == null) return "";
  return crossing.warning ? "Warning on" : "Warning off";
}

function notes(crossing, state, annuls, routed) {
  if (!crossing) return [];
  const cleared = crossing.status !== "ok" && !crossing.faults.some((fault) => fault.present);
  const alarmed = crossing.faults.some((fault) => !fault.acknowledged);
  return [
    ...Object.keys(crossing.modes).map((mode) => crossing.modes[mode] && `${MODES[mode]} is on`),
    cleared ? "Cause gone: acknowledge" : alarmed && "Alarm to acknowledge",
    crossing.fittings.obstacle === "seen" && "Obstacle between the booms",
    crossing.annulled && "Annulment",
    crossing.no_annulment && annuls && "No annulment until a reset",
    crossing.cautious && routed && "Track in doubt: the next route closes the road first",
    crossing.blind_points?.length && `Blind: ${crossing.blind_points.join(", ")}`,
    state.block_departure && "Departures blocked",
  ].filter(Boolean);
}

function tile(site, { name, annulment }, number) {
  const part = (kind, attributes) => html("p", { class: kind, ...attributes });
  const [mark, word, meaning] = [
    part("mark", { "aria-hidden": true }),
    part("word"),
    part("meaning"),
  ];
  const [phase, why, note] = [part("phase"), part("why"), part("note")];
  const [ahead, showAhead] = outlook();
  const element = html(
    "article",
    { class: "tile" },
    mark,
    html("div", { "aria-live": "polite" }, html("h2", {}, `Crossing ${name}`), word, meaning),
    html("div", { class: "road-state" }, phase, why),
    note,
    ahead,
  );
  byId("status").append(element);
  return (state) => {
    const crossing = state?.crossings[number];
    const status = (element.dataset.status = crossing?.status ?? UNKNOWN);
    setText(mark, MARKS[status]);
    setText(word, { ...site.words, ok: "OK", unknown: "No data" }[status]);
    setText(meaning, MEANINGS[status]);
    setText(phase, road(crossing));
    setText(why, warning(crossing));
    showAhead(crossing);
    setText(note, notes(crossing, state, annulment, site.signals.length > 0).join(" · "));
  };
}

export function mountStatus(site) {
  const tiles = site.crossings.map((crossing, number) => tile(site, crossing, number));
  return (state) => {
    tiles.forEach((update) => update(state));
    const worst = ["napaka", "motnja", "ok"].find((status) =>
      state?.crossings.some((crossing) => crossing.status === status),
    );
    document.title = `${worst ? site.words[worst] : "No data"} · ${site.name}`;
  };
}
