// Draws a crossing: its road over the line, and above that a board of its road signals and booms.

import { setText, svg } from "./dom.js";
import { ROAD_HALF, boardWidth, boomLabel, deviceWidth } from "./layout.js";
import { UNKNOWN } from "./words.js";

const BOARD_BOTTOM = -52;
const TITLE_HEIGHT = 28;
const BOOMS_HEIGHT = 86;
const signalsHeight = (crossing) => (crossing.white_light ? 84 : 68);

export const boardTop = (crossing) =>
  BOARD_BOTTOM -
  TITLE_HEIGHT -
  signalsHeight(crossing) -
  (crossing.booms.length ? BOOMS_HEIGHT : 0);

function device(kind, name, title, x, y, ...shapes) {
  const word = svg("text", { y: 30, class: "small" });
  const attributes = { class: kind, "data-name": name, transform: `translate(${x} ${y})` };
  return [svg("g", attributes, shapes, svg("text", { y: 14 }, title), word), word];
}

function roadSignal(plan, name, x, y, updates) {
  const lamp = (side, cx) =>
    svg(
      "g",
      { class: `lamp ${side}`, transform: `translate(${cx} ${plan.white_light ? -27 : -11})` },
      svg("circle", { r: 8 }),
      svg("path", { d: "M-6 -6L6 6M-6 6L6 -6" }),
    );
  const lamps = { left: lamp("left", -11), right: lamp("right", 11) };
  const top = plan.white_light ? -39 : -23;
  const [element, word] = device(
    "road-signal",
    name,
    name,
    x,
    y,
    svg("rect", {
      x: -23,
      y: top,
      width: 46,
      height: 1 - top + (plan.white_light ? 2 : 0),
      rx: 12,
    }),
    lamps.left,
    lamps.right,
    plan.white_light && svg("circle", { class: "white", cy: -8, r: 7 }),
  );
  updates.push((crossing) => {
    let shown = crossing?.warning ? "flashing" : crossing?.white ? "white" : "dark";
    if (crossing?.warning == null) shown = UNKNOWN;
    element.dataset.state = shown;
    const out = Object.keys(lamps).filter((side) => crossing?.road_signals[name][side] === "out");
    for (const side in lamps) lamps[side].dataset.out = out.includes(side);
    setText(word, [shown, "1 red out", "reds out"][out.length]);
    word.classList.toggle("wrong", out.length > 0);
  });
  return element;
}

function boom(plan, name, x, y, updates) {
  const arm = svg(
    "g",
    { class: "arm" },
    svg("path", { d: "M0 0h34" }),
    svg("path", { class: "stripes", d: "M0 0h34" }),
  );
  const [element, word] = device(
    "boom",
    name,
    boomLabel(plan, name),
    x,
    y,
    svg(
      "g",
      { transform: "translate(-13 -7)" },
      arm,
      svg("rect", { x: -5, y: -4, width: 10, height: 11, rx: 2 }),
    ),
  );
  element.style.setProperty("--lowering", `${plan.lowering_s}s`);
  element.style.setProperty("--raising", `${plan.raising_s}s`);
  updates.push((crossing) => {
    const position = (element.dataset.state = crossing?.booms[name] ?? UNKNOWN);
    const has = (code) =>
      crossing?.faults.some((each) => each.present && each.code === code && each.place === name);
    const troubles = {
      boom_broken: "broken",
      crank: "cranked",
      boom_not_down: "not down",
      boom_not_up: "not up",
    };
    const trouble = troubles[Object.keys(troubles).find(has)];
    setText(word, trouble ?? position);
    word.classList.toggle("wrong", Boolean(trouble));
  });
  return element;
}

// Traffic keeps to the right, so on each side one lane leads onto the crossing and one off it.
function barriers(plan, lastY, updates) {
  const entries = plan.booms.filter((name) => !plan.exit_booms.includes(name));
  const bars = (from, to) => `M${from} -20H${to}M${-from} ${lastY + 20}H${-to}`;
  const kinds = plan.exit_booms.length
    ? { entry: [entries, bars(-ROAD_HALF, 0)], exit: [plan.exit_booms, bars(0, ROAD_HALF)] }
    : { all: [entries, bars(-ROAD_HALF, ROAD_HALF)] };
  return Object.entries(kinds).map(([kind, [names, d]]) => {
    const element = svg("path", { class: `barrier ${kind}`, d });
    updates.push((crossing) => {
      element.dataset.down = names.every((name) => crossing?.booms[name] === "down");
    });
    return element;
  });
}

function obstacle(updates) {
  const element = svg(
    "g",
    { class: "obstacle", transform: `translate(${ROAD_HALF + 6} -36)` },
    svg("rect", { y: -11, width: 96, height: 22, rx: 4 }),
    svg("text", { x: 48 }, "! obstacle"),
  );
  updates.push((crossing) => (element.dataset.state = crossing?.fittings.obstacle ?? UNKNOWN));
  return element;
}

export function drawRoad(plan, number, layout, siteUpdates) {
  const updates = [];
  const [top, width] = [boardTop(plan), boardWidth(plan)];
  const inRow = (names, draw, y) =>
    names.map((name, place) =>
      draw(plan, name, (place - (names.length - 1) / 2) * deviceWidth(plan), y, updates),
    );
  const element = svg(
    "g",
    { class: "crossing", transform: `translate(${layout.x(plan.km)} 0)` },
    svg("rect", {
      class: "road",
      x: -ROAD_HALF,
      y: BOARD_BOTTOM,
      width: 2 * ROAD_HALF,
      height: layout.lastY - 2 * BOARD_BOTTOM,
    }),
    svg("path", { class: "centre-line", d: `M0 -48v22M0 ${layout.lastY + 26}v24` }),
    plan.booms.length > 0 && barriers(plan, layout.lastY, updates),
    plan.obstacle_detector && obstacle(updates),
    svg("rect", {
      class: "board",
      x: -width / 2,
      y: top,
      width,
      height: BOARD_BOTTOM - top,
      rx: 6,
    }),
    svg(
      "text",
      { y: top + 15 },
      plan.name,
      svg("tspan", { class: "small", dx: 8 }, `km ${plan.km.toFixed(3)}`),
    ),
    inRow(plan.road_signals, roadSignal, top + TITLE_HEIGHT + signalsHeight(plan) - 43),
    inRow(plan.booms, boom, BOARD_BOTTOM - 43),
  );
  siteUpdates.push((state) => {
    const crossing = state?.crossings[number];
    updates.forEach((update) => update(crossing));
  });
  return element;
}
