// The faults, gravest first, and the alarm that asks for them to be acknowledged.

import { give } from "./commands.js";
import { byId, html, redraw, setText } from "./dom.js";
import { MARKS, age } from "./words.js";

const GRAVITY = ["napaka", "motnja", "ok"];
const rank = (fault) => (fault.present ? 0 : GRAVITY.length) + GRAVITY.indexOf(fault.severity);

function item(site, fault) {
  const { severity, present, acknowledged } = fault;
  const grade = severity === "ok" ? "Notice" : `${MARKS[severity]} ${site.words[severity]}`;
  const standing = !present
    ? fault.ending
    : `${acknowledged ? "acknowledged" : "new"}, ${fault.age}`;
  return html(
    "li",
    { "data-status": severity, "data-present": String(present) },
    html("p", { class: "grade" }, html("b", {}, grade), html("span", { class: "quiet" }, standing)),
    html(
      "p",
      {},
      html("b", {}, `${fault.place[0].toUpperCase()}${fault.place.slice(1)}: `),
      fault.cause,
    ),
    present && html("p", { class: "quiet" }, fault.remedy),
  );
}

function alarmText(faults, waiting) {
  if (!faults) return "Not known";
  if (waiting) return `Alarm: ${waiting} to acknowledge`;
  return faults.length ? "Acknowledged, and still present" : "None";
}

export function mountFaults(site) {
  const several = site.crossings.length > 1;
  byId("acknowledge").addEventListener("click", () => give("Acknowledge", { do: "acknowledge" }));
  return (state) => {
    const faults = state?.crossings.flatMap(({ name, faults, channels }) =>
      faults.map(({ age_s, place, ...fault }) => ({
        ...fault,
        age: age(age_s),
        place: several ? `${name}, ${place}`.replace(/, crossing$/, "") : place,
        // A fault also leaves the reports when no channel is left to report it.
        ending: channels.some((channel) => channel.serving) ? "cause gone" : "no longer reported",
      })),
    );
    faults?.sort((one, other) => rank(one) - rank(other));
    const waiting = faults?.filter((fault) => !fault.acknowledged || !fault.present).length;
    byId("faults").dataset.alarm = Boolean(waiting);
    byId("faults").dataset.grave = Boolean(faults?.some((fault) => fault.severity === "napaka"));
    setText(byId("alarm"), alarmText(faults, waiting));
    redraw(byId("fault-list"), faults ?? [], (all) => all.map((fault) => item(site, fault)));
  };
}
