// Under each crossing's status: which trains are expected, why it is closed, and unconfirmed orders.

import { html, redraw } from "./dom.js";
import { MODES } from "./words.js";

const ORDERS = {
  close: "Close",
  release: "Release",
  close_for_train: "Close for a train",
  reset: "Reset",
};

const order = (command) =>
  ORDERS[command.do] ?? `${MODES[command.do]} ${command.on ? "on" : "off"}`;

function trains(crossing) {
  if (!crossing) return ["Unknown."];
  if (crossing.warning == null) return ["Unknown: no working channel is heard."];
  const told = crossing.explanation.trains;
  if (!told) return ["Unknown: a channel runs release 1, which does not tell."];
  return told.length ? told : ["None known."];
}

function rows(crossing) {
  const pending = crossing?.pending.map(order).join(", ");
  return [
    ["expected", "Trains expected", trains(crossing)],
    ["closed", "Why closed", crossing?.explanation.closed ?? []],
    ["pending", "Not confirmed", pending ? [`${pending}. The station repeats it.`] : []],
  ].filter(([, , lines]) => lines.length);
}

export function outlook() {
  const element = html("dl", { class: "outlook" });
  const row = ([kind, title, lines]) =>
    html(
      "div",
      { class: kind },
      html("dt", {}, title),
      lines.map((line) => html("dd", {}, line)),
    );
  return [element, (crossing) => redraw(element, rows(crossing), (all) => all.map(row))];
}
