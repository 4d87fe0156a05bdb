// The dispatcher's buttons. None is ever disabled: the station decides, and says why it refuses.

import { post } from "./api.js";
import { askReason, followRisk } from "./confirm.js";
import { button, byId, group, html, setText } from "./dom.js";
import { MODES } from "./words.js";

export const give = (label, command) => post("commands", command, label, byId("answer"));

async function force(label, command, question) {
  const reason = await askReason(question);
  if (reason !== null) await give(label, { ...command, reason, confirm: true });
}

const reset = (site) =>
  force(
    "Reset",
    { do: "reset" },
    {
      title: `Reset ${site.name}`,
      effect: "Every axle count and remembered train is cleared, and the road may open at once.",
      pledge: "I have made sure that the track is empty.",
      verb: "Reset",
    },
  );

function blindness(state, name) {
  const points = state?.crossings.find((crossing) => crossing.name === name).blind_points;
  if (!points) return "It is not known whether any counting point is blind.";
  if (!points.length) return "";
  const named = points.length > 1 ? `points ${points.join(", ")} are` : `point ${points[0]} is`;
  return `Counting ${named} blind: a train there will not close the road.`;
}

const openInEmergency = (label, command) =>
  force(label, command, {
    title: `Open ${command.crossing} in an emergency`,
    effect:
      "The road opens although a train is detected, and the railway signals stay at stop. " +
      "That ends at the time limit, at a command to close, or at any new detection.",
    risk: (state) => blindness(state, command.crossing),
    pledge: "I have made sure that no train will reach the crossing.",
    verb: "Open the road",
  });

export function routeButtons(site, send, updates) {
  const buttons = site.signals.map(({ name }) => {
    const label = `Set route ${name}`;
    const element = button(name, () => send(label, { do: "set_route", route: name }), {
      "aria-label": label,
    });
    updates.push((state) => element.setAttribute("aria-pressed", state?.route === name));
    return element;
  });
  return [...buttons, button("Cancel route", () => send("Cancel route", { do: "cancel_route" }))];
}

function permission(state) {
  if (!state) return "Its route is not known.";
  const name = Object.keys(state.may_clear).find((each) => state.may_clear[each]);
  const route = state.route ? `Route ${state.route} is set.` : "No route is taken up.";
  return `${route} ${name ? `Signal ${name}` : "No signal"} may clear.`;
}

function routeGroup(site, updates) {
  if (site.interlocking === "external") {
    const line = html("p", { id: "permission" });
    updates.push((state) => setText(line, permission(state)));
    return group("Routes are set at the interlocking", line);
  }
  const element = group("", routeButtons(site, give, updates));
  updates.push((state) =>
    setText(element.firstChild, state?.route ? `Route ${state.route} is set` : "Set a route from"),
  );
  return element;
}

// Where a crossing is not heard, a mode can be ended but not begun.
function modeButton(mode, crossing, updates) {
  let on = false;
  const element = button("", () => {
    const label = `${MODES[mode]} ${on ? "off" : "on"}${crossing ? ` at ${crossing}` : ""}`;
    const command = { do: mode, crossing, on: !on };
    return (mode === "emergency_open" && !on ? openInEmergency : give)(label, command);
  });
  updates.push((state) => {
    const reached = state?.crossings.filter(({ name }) => !crossing || name === crossing) ?? [];
    const shown = reached.map(({ modes }) => modes[mode]);
    on = shown.includes(true) || shown.includes(null);
    const start = MODES[mode] + (mode === "emergency_open" ? "…" : "");
    setText(element, on ? `End ${MODES[mode].toLowerCase()}` : start);
    element.classList.toggle("on", shown.includes(true));
  });
  return element;
}

function crossingGroup({ name, modes }, updates) {
  const command = (label, code, attributes) =>
    button(label, () => give(`${label} at ${name}`, { do: code, crossing: name }), attributes);
  return group(
    `Crossing ${name}`,
    command("Close", "close", { class: "primary always" }),
    command("Close for a train", "close_for_train", { class: "always" }),
    command("Release", "release"),
    modes.filter((mode) => mode !== "traffic_rest").map((mode) => modeButton(mode, name, updates)),
  );
}

export function mountCommands(site) {
  const updates = [followRisk];
  const crossings = site.crossings.map((crossing) => crossingGroup(crossing, updates));
  const common = [
    site.signals.length > 0 && routeGroup(site, updates),
    group(
      "Whole site",
      site.commands.includes("traffic_rest") && modeButton("traffic_rest", undefined, updates),
      button("Reset…", () => reset(site), { class: "danger" }),
    ),
  ];
  const block = (groups) =>
    html("div", { class: crossings.length > 1 ? "groups stacked" : "groups" }, groups);
  byId("commands").append(html("div", { class: "groups" }, block(crossings), block(common)));
  return (state) => updates.forEach((update) => update(state));
}
