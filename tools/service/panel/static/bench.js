// The bench's area. It alone shows and changes the simulated world.

import { get, pause, post } from "./api.js";
import { routeButtons } from "./commands.js";
import { button, byId, group, html, options, redraw, setText } from "./dom.js";
import { plain } from "./words.js";

const REFRESH_MS = 500;
const act = (path, content, label) => post(`bench/${path}`, content, label, byId("bench-answer"));
const nameOf = ({ fault, target }) => [plain(fault), target].filter(Boolean).join(" ");

function trainGroup(site, updates) {
  const pairs = site.bench.trains.map(({ name, label }) => [name, label]);
  const train = html("select", { "aria-label": "Train" }, options(pairs));
  const route = html("input", { type: "checkbox", checked: true });
  const send = () => act("trains", { train: train.value, set_route: route.checked }, "Send train");
  const element = group(
    "",
    train,
    site.signals.length > 0 && html("label", { class: "row" }, route, "Set its route"),
    button("Send train", send, { class: "primary" }),
  );
  updates.push((world) => {
    const place = ({ front_km, direction, track }) =>
      `km ${front_km.toFixed(3)} ${direction}${track ? ` on track ${track}` : ""}`;
    const places = world?.trains.map(place) ?? [];
    const more = places.length > 2 ? ` and ${places.length - 2} more` : "";
    setText(
      element.firstChild,
      places.length ? `Trains: ${places.slice(0, 2).join(", ")}${more}` : "Trains",
    );
  });
  return element;
}

function interlockingGroup(site, updates) {
  const give = (label, command) => act("interlocking", command, label);
  return group("Routes, at the simulated interlocking", routeButtons(site, give, updates));
}

function faultGroup(site) {
  const choose = (label) => html("select", { "aria-label": label });
  const [crossing, fault, target] = [
    choose("Crossing of the fault"),
    choose("Fault"),
    choose("Target"),
  ];
  const offer = (select, names, say = String) => {
    const chosen = select.value;
    select.replaceChildren(...options(names.map((name) => [name, say(name)])));
    if (names.includes(chosen)) select.value = chosen;
  };
  const offerTargets = () => {
    offer(fault, Object.keys(site.bench.faults[crossing.value]), plain);
    offer(target, site.bench.faults[crossing.value][fault.value]);
    target.hidden = !target.length;
  };
  offer(crossing, Object.keys(site.bench.faults));
  crossing.hidden = crossing.length < 2;
  crossing.onchange = fault.onchange = offerTargets;
  offerTargets();
  const inject = () => {
    const chosen = {
      crossing: crossing.value,
      fault: fault.value,
      target: target.value || undefined,
    };
    return act("faults", chosen, `Inject ${nameOf(chosen)}`);
  };
  return group("Fault", crossing, fault, target, button("Inject", inject));
}

function plateGroup(site) {
  const pairs = site.bench.points.map((name) => [name, name]);
  const point = html("select", { "aria-label": "Counting point" }, options(pairs));
  const pass = () => act("plate", { point: point.value }, `Test plate at ${point.value}`);
  return group("Test plate", point, button("Pass it over", pass));
}

function keyGroup(site, crossing, of, updates) {
  const positions = ["normal", "close"];
  if (site.bench.emergency_keys.includes(crossing)) positions.push("emergency");
  const buttons = positions.map((position) => {
    const label = `Key${of} to ${position}`;
    const element = button(position, () => act("key", { crossing, position }, label), {
      "aria-label": label,
    });
    updates.push((world) =>
      element.setAttribute("aria-pressed", world?.keys[crossing] === position),
    );
    return element;
  });
  return group(`Key switch${of}`, buttons);
}

function channelGroup(crossing, channel, of, updates) {
  const action = (verb, path, content) => {
    const label = `${verb} channel ${channel}${of}`;
    return button(verb, () => act(path, { crossing, ...content }, label), { "aria-label": label });
  };
  const element = group(
    "",
    action("Kill", "faults", { fault: "channel_dead", target: channel }),
    action("Restart", "restart", { channel }),
  );
  updates.push((world) => {
    const unit = world?.channels.find(
      (each) => each.crossing === crossing && each.name === channel,
    );
    setText(
      element.firstChild,
      `Channel ${channel}${of}${unit?.running === false ? ": dead" : ""}`,
    );
  });
  return element;
}

export async function mountBench(site) {
  const updates = [];
  const of = (name) => (name && site.crossings.length > 1 ? ` of ${name}` : "");
  const repairs = group("Injected");
  const crossings = site.crossings.map((crossing) =>
    html(
      "div",
      { class: "groups" },
      keyGroup(site, crossing.name, of(crossing.name), updates),
      [..."AB"].map((channel) => channelGroup(crossing.name, channel, of(crossing.name), updates)),
    ),
  );
  byId("bench").append(
    html(
      "div",
      { class: "groups" },
      trainGroup(site, updates),
      site.interlocking === "external" && interlockingGroup(site, updates),
      faultGroup(site),
      plateGroup(site),
      crossings,
      repairs,
    ),
  );
  byId("bench").hidden = false;

  const repair = (fault) => {
    const label = `Repair ${nameOf(fault)}${of(fault.crossing)}`;
    return button(label, () => act("faults", { ...fault, on: false }, label));
  };
  for (;;) {
    const reply = await get("bench", 4 * REFRESH_MS).catch(() => null);
    const world = reply?.ok ? reply.body : null;
    updates.forEach((update) => update(world));
    redraw(repairs.lastChild, world?.faults ?? [], (faults) => faults.map(repair));
    repairs.hidden = !world?.faults.length;
    await pause(REFRESH_MS);
  }
}
