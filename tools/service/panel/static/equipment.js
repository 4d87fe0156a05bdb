// Channels A and B side by side, the lamps and bells, and the hut's supply.

import { byId, html, redraw } from "./dom.js";
import { DEMANDS, DUTIES, UNKNOWN, plain } from "./words.js";

const NONE = { text: "–" };
const value = (text, wrong = false) => ({ text, wrong });
const cell = ({ text, wrong }, tag = "td") =>
  html(tag, { class: wrong && "wrong" }, wrong ? `▲ ${text}` : text);

function channelRows(channels) {
  const row = (title, read) => [
    title,
    ...channels.map((each) => (each?.serving ? read(each) : NONE)),
  ];
  const duty = (each) =>
    value(each ? (DUTIES[each.duty] ?? each.duty) : UNKNOWN, each && !each.serving);
  const counted = Object.keys(channels.find((each) => each?.axles)?.axles ?? {});
  return [
    ["Duty", ...channels.map(duty)],
    row("Road", (each) => value(each.phase.replace("_", "-"))),
    row("Demand", (each) =>
      value(each.demands.map((code) => DEMANDS[code] ?? plain(code)).join(", ") || "none"),
    ),
    ...counted.map((name) => row(`Axles in ${name}`, (each) => value(String(each.axles[name])))),
  ];
}

function warningRows(crossing) {
  if (!crossing?.bells) return ["Red lamps", "Bells"].map((title) => [title, NONE]);
  const { bells, faults, road_signals: signals } = crossing;
  const out = Object.values(signals)
    .flatMap(Object.values)
    .filter((lamp) => lamp === "out").length;
  const filament = faults.some(({ code, present }) => present && code === "filament");
  return [
    ["Red lamps", out || filament ? value(`${out || "some"} out`, true) : value("ok")],
    ["Bells", value(plain(bells), bells === "out")],
  ];
}

function fittingRows(plan, fittings) {
  const flag = (name, on, off) =>
    fittings?.[name] == null ? NONE : value(fittings[name] ? on : off);
  const obstacle = fittings?.obstacle;
  return [
    plan.obstacle_detector && [
      "Obstacle",
      obstacle ? value(plain(obstacle), obstacle === "seen") : NONE,
    ],
    plan.another_train && ["Another train", flag("another_train", "sign on", "sign off")],
    plan.preempt && ["Junction", flag("preempt", "called", "not called")],
    plan.preempt && ["Told: booms down", flag("booms_down", "yes", "no")],
    plan.preempt && ["Told: train on road", flag("train_on_road", "yes", "no")],
  ].filter(Boolean);
}

const terms = (rows) =>
  rows.map(([title, each]) => html("div", {}, html("dt", {}, title), cell(each, "dd")));

function supplyRows(hut) {
  const measure = (number, unit, digits = 1) =>
    number == null ? NONE : value(`${number.toFixed(digits)} ${unit}`);
  const known = (read) => (hut ? read() : NONE);
  const working = hut?.rectifiers.filter(Boolean).length;
  const uncounted = hut?.battery_a > 0 && hut.hours_left == null;
  const timeLeft = uncounted ? value("unknown") : measure(hut?.hours_left, "h");
  return [
    ["Mains", known(() => value(hut.mains ? "on" : "lost", !hut.mains))],
    ["Rectifiers", known(() => value(`${working} of 2`, working < 2))],
    ["Battery", measure(hut?.battery_v, "V")],
    [
      hut?.battery_a < 0 ? "Charge" : "Drain",
      measure(hut?.battery_a && Math.abs(hut.battery_a), "A"),
    ],
    ["Time left", hut?.mains && working ? value("on mains") : timeLeft],
    ["Hut", measure(hut?.temperature_c, "°C", 0)],
    ["Door", known(() => value(hut.door_open ? "open" : "shut", hut.door_open))],
  ];
}

function card(site, plan, number) {
  const [channels, warning, supply] = [html("tbody"), html("dl"), html("dl")];
  const fittings = html("dl", { class: "fittings" });
  const of = site.crossings.length > 1 ? ` of ${plan.name}` : "";
  const heads = ["A", "B"].map((letter) => html("th", { scope: "col" }, `Channel ${letter}`));
  byId("equipment").append(
    html(
      "section",
      { class: site.running_lines.length ? "card several-tracks" : "card" },
      fittingRows(plan).length > 0 && [html("h2", {}, `For road traffic${of}`), fittings],
      html("h2", {}, `Channels${of}`),
      html("table", {}, html("thead", {}, html("tr", {}, html("td"), heads)), channels),
      html("h2", {}, `Lamps and bells${of}`),
      warning,
      html("h2", {}, `Supply${of}`),
      supply,
    ),
  );
  return (state) => {
    const crossing = state?.crossings[number];
    redraw(channels, channelRows(crossing?.channels ?? [null, null]), (rows) =>
      rows.map(([title, ...cells]) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, title),
          cells.map((each) => cell(each)),
        ),
      ),
    );
    redraw(fittings, fittingRows(plan, crossing?.fittings), terms);
    redraw(warning, warningRows(crossing), terms);
    redraw(supply, supplyRows(crossing?.hut), terms);
  };
}

export function mountEquipment(site) {
  const cards = site.crossings.map((crossing, number) => card(site, crossing, number));
  return (state) => cards.forEach((update) => update(state));
}
