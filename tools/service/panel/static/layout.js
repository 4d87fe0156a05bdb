// Where things go in the schematic. Positions keep their order along the line, and each gap is
// as wide as what is written in it, since real gaps run from metres to kilometres.

export const TRACK_PITCH = 42;
export const FAN_WIDTH = 40;
export const ROAD_HALF = 15;
export const DEVICE_WIDTH = 74;
const LANE_PITCH = 28;
const SIDING_WIDTH = 82;
const MARGIN = 4;
const LEAST_GAP = 50;
const ABOVE_RAIL = 44;
const TRAIN_GAP = 84;

// Generous, for fonts differ.
export const textWidth = (text) => text.length * 8.5 + 18;

export const trackNameWidth = (site) => Math.max(...site.tracks.map(textWidth)) + 30;

// A single line has no name.
export const linesOf = (site) => (site.running_lines.length ? site.running_lines : [null]);

export const driverSignals = (site) => site.crossings.flatMap((each) => each.driver_signals);

export const boomLabel = (crossing, name) =>
  crossing.exit_booms.includes(name) ? `${name} exit` : name;

export const deviceWidth = (crossing) =>
  Math.max(
    DEVICE_WIDTH,
    ...crossing.road_signals.map(textWidth),
    ...crossing.booms.map((name) => textWidth(boomLabel(crossing, name))),
  );

export const boardWidth = (crossing) =>
  Math.max(
    deviceWidth(crossing) * Math.max(crossing.road_signals.length, crossing.booms.length),
    textWidth(`${crossing.name} km 000.000`),
  ) + 16;

// The station's tracks lie at one end of the drawing, up to the last thing that is on one.
function findYard(site, kms) {
  const exits = site.signals.filter((signal) => signal.track);
  const own = [
    ...exits.map((signal) => signal.km),
    ...site.sections.flatMap((section) => (section.tracks.length ? section.span_km : [])),
  ];
  if (!own.length) return null;
  const low = own[0] < site.crossings[0].km;
  const near = own.filter((km) => km < site.crossings[0].km === low);
  const column = kms.indexOf(low ? Math.max(...near) : Math.min(...near));
  return { low, column, fanGap: low ? column + 1 : column };
}

// A train is drawn there, since the station knows only its section.
function longestGap(kms, [from, to]) {
  const length = (gap) => (from < kms[gap] && kms[gap] <= to ? kms[gap] - kms[gap - 1] : 0);
  return [...kms.keys()].reduce((best, gap) => (length(gap) > length(best) ? gap : best));
}

// Gap n lies before column n, and the last one after them all.
function measureGaps(site, kms, yard) {
  const column = (km) => kms.indexOf(km);
  const gaps = Array(kms.length + 1).fill(LEAST_GAP);
  const need = (gap, width) => (gaps[gap] = Math.max(gaps[gap], width));
  const isRoad = (km) => site.crossings.some((crossing) => crossing.km === km);
  const taken = (gap) => [
    (isRoad(kms[gap - 1]) ? ROAD_HALF : 0) + (yard?.low && gap === yard.fanGap ? FAN_WIDTH : 0),
    (isRoad(kms[gap]) ? ROAD_HALF : 0) + (yard && !yard.low && gap === yard.fanGap ? FAN_WIDTH : 0),
  ];
  const labelGaps = new Map();
  for (const { name, span_km } of site.sections.filter((section) => !section.counted)) {
    const [first, last] = [column(span_km[0]) + 1, column(span_km[1])];
    const gap = isRoad(span_km[0]) ? last : first;
    labelGaps.set(name, gap);
    need(gap, textWidth(`! ${name}`) - 4 + taken(gap)[0] + taken(gap)[1]);
  }
  for (const { name, km, track } of site.points) {
    const beside = site.points.filter((each) => each.track === track);
    const crowded = (gap) =>
      beside.filter((each) => [kms[gap - 1], kms[gap]].includes(each.km)).length > 1;
    for (const gap of [column(km), column(km) + 1].filter(crowded))
      need(gap, textWidth(`${name}00`));
  }
  for (const { name, km, direction, track } of site.signals) {
    const behind = column(km) + (direction === "up" ? 0 : 1);
    if (track || behind % kms.length === 0) need(behind, textWidth(`${name} proceed`) + 34);
  }
  for (const { km, direction } of driverSignals(site)) {
    need(column(km) + (direction === "up" ? 0 : 1), textWidth("unprotected") + 26);
  }
  if (site.running_lines.length) {
    for (const { name, span_km } of site.sections) {
      need(longestGap(kms, span_km), TRAIN_GAP);
      const overhang = (textWidth(`${name} disturbed`) - TRAIN_GAP) / 2;
      for (const end of [0, kms.length]) need(end, overhang);
    }
    for (const { km } of site.crossings) need(column(km) - 1, trackNameWidth(site));
  }
  for (const { joins_km, direction } of site.sidings) {
    need(column(joins_km) + (direction === "down" ? 1 : 0), SIDING_WIDTH);
  }
  if (yard) {
    need(yard.fanGap, FAN_WIDTH + LEAST_GAP);
    need(yard.low ? 0 : kms.length, trackNameWidth(site) + 8);
  }
  site.crossings.forEach((crossing) => keepBoardClear(site, crossing, gaps, column));
  return { gaps, labelGaps, taken };
}

// A crossing's board of lamps and booms must miss the next one's, and the drawing's edges.
function keepBoardClear(site, crossing, gaps, column) {
  const widen = (first, last, width) => {
    const lacking = width - gaps.slice(first, last + 1).reduce((sum, gap) => sum + gap, 0);
    for (let gap = first; gap <= last; gap++)
      gaps[gap] += Math.max(0, lacking) / (last - first + 1);
  };
  const [at, half] = [column(crossing.km), boardWidth(crossing) / 2];
  widen(0, at, half);
  widen(at + 1, gaps.length - 1, half);
  for (const other of site.crossings.filter(({ km }) => km > crossing.km)) {
    widen(at + 1, column(other.km), half + boardWidth(other) / 2 + MARGIN);
  }
}

// Counted sections may overlap, so they are drawn under the line, each in the first free lane.
function assignLanes(sections, x, laneOf) {
  const lanes = [];
  for (const { name, span_km } of sections.filter((section) => section.counted)) {
    const [from, to] = span_km.map(x);
    const half = Math.max(to - from, textWidth(`! ${name} disturbed`)) / 2 + 4;
    const [left, right] = [(from + to) / 2 - half, (from + to) / 2 + half];
    let lane = lanes.findIndex((spans) => spans.every(([l, r]) => r < left || right < l));
    if (lane < 0) lane = lanes.push([]) - 1;
    lanes[lane].push([left, right]);
    laneOf.set(name, lane);
  }
  return lanes.length;
}

export function layOut(site, availableWidth) {
  const places = [...site.points, ...site.signals, ...site.crossings].map((each) => each.km);
  places.push(
    ...site.sections.flatMap((each) => each.span_km),
    ...site.sidings.map((each) => each.joins_km),
    ...driverSignals(site).map((each) => each.km),
  );
  const kms = [...new Set(places)].sort((one, other) => one - other);
  const yard = findYard(site, kms);
  const { gaps, labelGaps, taken } = measureGaps(site, kms, yard);

  // Spare room goes mostly to the gaps that really are long.
  const needed = gaps.reduce((sum, gap) => sum + gap, 2 * MARGIN);
  const width = Math.max(needed, availableWidth);
  const weights = gaps.map((_, gap) => Math.sqrt(kms[gap] - kms[gap - 1] || 0));
  const share = (width - needed) / weights.reduce((sum, weight) => sum + weight);
  const edges = [MARGIN];
  gaps.forEach((gap, number) => edges.push(edges.at(-1) + gap + weights[number] * share));
  const x = (km) => edges[kms.indexOf(km) + 1];

  const yardDepth = yard ? (site.tracks.length - 1) * TRACK_PITCH : 0;
  const inYard = (km) =>
    yard && (yard.low ? x(km) < edges[yard.fanGap + 1] : x(km) > edges[yard.fanGap]);
  const underYard = site.sections.some((each) => each.counted && each.span_km.some(inYard));
  const firstLane = Math.max(72, underYard ? yardDepth + 34 : 0);
  const laneOf = new Map();
  const sectionsOn = (line) => site.sections.filter((each) => each.running_line === line);
  const laneCounts = linesOf(site).map((line) => assignLanes(sectionsOn(line), x, laneOf));
  const depth = firstLane + (Math.max(...laneCounts) - 1) * LANE_PITCH + 16;
  // Each running line has a band of its own, with its counted sections under it.
  const lineY = (line) => Math.max(0, linesOf(site).indexOf(line)) * (depth + ABOVE_RAIL);
  const lastY = lineY(linesOf(site).at(-1));
  return {
    x,
    width,
    ends: [edges[0], edges.at(-1)],
    bottom: Math.max(yardDepth + 18, lastY + depth),
    lineY,
    lastY,
    yard: yard && { low: yard.low, x: edges[yard.column + 1] },
    trackY: (track) => Math.max(0, site.tracks.indexOf(track)) * TRACK_PITCH,
    laneY: (name, line) => lineY(line) + firstLane + laneOf.get(name) * LANE_PITCH,
    trainX(span_km) {
      const gap = longestGap(kms, span_km);
      return (edges[gap] + edges[gap + 1]) / 2;
    },
    labelX(name) {
      const gap = labelGaps.get(name);
      return (edges[gap] + taken(gap)[0] + edges[gap + 1] - taken(gap)[1]) / 2;
    },
  };
}
