// Draws the railway: tracks, sections, counting points and signals. The first line is at y = 0.

import { setText, svg } from "./dom.js";
import { FAN_WIDTH, ROAD_HALF, linesOf, textWidth, trackNameWidth } from "./layout.js";
import { UNKNOWN } from "./words.js";

const PREFIXES = { disturbed: "! ", unknown: "? " };
const rail = (d) => svg("path", { class: "rail", d });
const label = (x, y, text, kind = "") => svg("text", { x, y, class: kind }, text);

export function drawRails(site, { x, ends, yard, trackY, lineY }) {
  const rails = ends.map((end, side) => {
    const named = yard && yard.low === (side === 0);
    return named ? end + (side ? -1 : 1) * trackNameWidth(site) : end;
  });
  const parts = linesOf(site).map((line) => rail(`M${rails[0]} ${lineY(line)}H${rails[1]}`));
  // Beside the road, which is what a narrow screen shows first.
  for (const line of site.running_lines) {
    for (const { km } of site.crossings)
      parts.push(label(x(km) - ROAD_HALF - 10, lineY(line) - 16, `track ${line}`, "end"));
  }
  for (const track of yard ? site.tracks : []) {
    const [side, sign, y] = [yard.low ? 0 : 1, yard.low ? 1 : -1, trackY(track)];
    const slope = FAN_WIDTH / trackY(site.tracks.at(-1)) || 0;
    const join = yard.x + sign * (FAN_WIDTH + 4);
    if (y) parts.push(rail(`M${rails[side]} ${y}H${join - sign * y * slope}L${join} 0`));
    parts.push(label(ends[side], y, `track ${track}`, yard.low ? "small start" : "small end"));
  }
  for (const { name, joins_km, direction } of site.sidings) {
    const sign = direction === "down" ? 1 : -1;
    parts.push(rail(`M${x(joins_km)} 0l${sign * 10} 32h${sign * 32}m0 -6v12`));
    parts.push(label(x(joins_km) + sign * 18, 49, `siding ${name}`, "small"));
  }
  for (const { name, km, track } of site.points) {
    const [at, y] = [x(km), lineY(track)];
    parts.push(svg("path", { class: "point", d: `M${at - 7} ${y + 19}h14l-7 -11z` }));
    parts.push(label(at, y + 30, name), label(at, y + 46, km.toFixed(3), "small"));
  }
  const upAt = yard && !yard.low ? [ends[0], "small start"] : [ends[1], "small end"];
  return [...parts, label(upAt[0], -16, "up →", upAt[1])];
}

const chip = (x, y) =>
  svg(
    "g",
    { transform: `translate(${x} ${y})` },
    svg("rect", { y: -11, height: 22, rx: 4 }),
    label(0, 0, ""),
  );

function write(element, text) {
  const width = textWidth(text) - 4;
  setText(element.lastChild, text);
  element.firstChild.setAttribute("x", -width / 2);
  element.firstChild.setAttribute("width", width);
}

export function drawSection({ name, span_km, counted, tracks, running_line }, layout, updates) {
  const [from, to] = span_km.map(layout.x);
  const laneY = layout.laneY(name, running_line);
  const parts = counted
    ? [svg("path", { d: `M${from} ${laneY - 9}v9H${to}v-9` }), chip((from + to) / 2, laneY)]
    : (tracks.length ? tracks.map(layout.trackY) : [0]).flatMap((y) => [
        svg("path", { class: "joint", d: `M${from} ${y - 7}v14M${to} ${y - 7}v14` }),
        svg("path", { d: `M${from + 3} ${y}H${to - 3}` }),
        chip(layout.labelX(name), y),
      ]);
  const kind = counted ? "section counted" : "section";
  const element = svg("g", { class: kind, role: "img", "data-section": name }, parts);
  updates.push((state) => {
    const shown = (element.dataset.state = state?.sections[name] ?? UNKNOWN);
    element.ariaLabel = `Section ${name} ${shown}`;
    const text = counted ? `${name} ${shown}` : (PREFIXES[shown] ?? "") + name;
    element.querySelectorAll("g").forEach((each) => write(each, text));
  });
  return element;
}

export function drawTrain({ name, span_km, running_line }, layout, updates) {
  const body = svg("path", { d: "M-32 -10H22L34 0L22 10H-32z" });
  const at = `translate(${layout.trainX(span_km)} ${layout.lineY(running_line)})`;
  const attributes = { class: "train", role: "img", "data-train-in": name, transform: at };
  const element = svg("g", attributes, body, label(0, 0, "train"));
  updates.push((state) => {
    const coming = state?.crossings.flatMap((crossing) => crossing.coming ?? []) ?? [];
    const direction = coming.find((train) => train.section === name)?.direction;
    element.dataset.direction = direction ?? "none";
    element.ariaLabel = `Train coming ${direction ?? "nowhere"} in section ${name}`;
  });
  return element;
}

export function drawDriverSignal({ name, km, direction, track }, number, layout, updates) {
  const sign = direction === "up" ? 1 : -1;
  const text = label(-sign * 32, 0, "", sign > 0 ? "end" : "start");
  const at = `translate(${layout.x(km)} ${layout.lineY(track) - 25})`;
  const element = svg(
    "g",
    { class: "driver-signal", role: "img", "data-signal": name, transform: at },
    svg("path", { class: "mast", d: `M0 18V0h${-sign * 8}` }),
    svg("rect", { x: -sign * 17 - 9, y: -9, width: 18, height: 18, rx: 3 }),
    text,
  );
  updates.push((state) => {
    const aspect = (element.dataset.state = state?.crossings[number].fittings[name] ?? UNKNOWN);
    element.ariaLabel = `Driver's signal, track ${track ?? 1} ${direction}: ${aspect}`;
    setText(text, aspect);
  });
  return element;
}

export function drawSignal({ name, km, direction, track }, layout, updates) {
  // It stands on the side from which its trains come, and a proceed aspect points their way.
  const sign = direction === "up" ? 1 : -1;
  const text = label(-sign * 32, 0, "", sign > 0 ? "end" : "start");
  const element = svg(
    "g",
    {
      class: "signal",
      "data-signal": name,
      transform: `translate(${layout.x(km)} ${layout.trackY(track) - 21})`,
    },
    svg(
      "g",
      { transform: `scale(${sign} 1)` },
      svg("path", { class: "mast", d: "M0 14V0h-8" }),
      svg("circle", { cx: -17, r: 9 }),
      svg("rect", { class: "permission", x: -29, y: -12, width: 24, height: 24, rx: 5 }),
      svg("path", { class: "stop", d: "M-22 0h10" }),
      svg("path", { class: "proceed", d: "M-20 -5l8 5l-8 5z" }),
    ),
    text,
  );
  updates.push((state) => {
    const aspect = (element.dataset.state = state?.signals[name] ?? UNKNOWN);
    element.dataset.route = state?.route === name;
    element.dataset.mayClear = Boolean(state?.may_clear?.[name]);
    setText(text, `${name} ${state ? aspect : "?"}`);
  });
  return element;
}
