// Puts the panel together, and hands each part the station's state, or null when that is stale.

import { get, pause } from "./api.js";
import { mountBench } from "./bench.js";
import { mountCommands } from "./commands.js";
import { byId, setText } from "./dom.js";
import { mountEquipment } from "./equipment.js";
import { mountFaults } from "./faults.js";
import { follow } from "./live.js";
import { mountOperator } from "./operator.js";
import { mountRecord } from "./record.js";
import { mountSchematic } from "./schematic.js";
import { mountStatus } from "./status.js";

async function fetchSite() {
  for (;;) {
    const reply = await get("site").catch(() => null);
    if (reply?.ok) return reply.body;
    await pause(1000);
  }
}

const site = await fetchSite();
setText(byId("site"), site.name);
const mounts = [
  mountOperator,
  mountStatus,
  mountSchematic,
  mountCommands,
  mountFaults,
  mountEquipment,
];
const updates = mounts.map((mount) => mount(site));
let lastLive = null;

function show(state, why, edition) {
  if (state && edition !== site.edition) {
    location.reload(); // the station came back with another site, or other settings
    state = null;
  }
  if (state) lastLive = new Date();
  const since = lastLive ? ` since ${lastLive.toLocaleTimeString("en-GB")}` : "";
  document.body.dataset.live = Boolean(state);
  setText(byId("link"), state ? "● Live" : `No live data${since}: ${why ?? "connecting"}`);
  updates.forEach((update) => update(state));
}

show(null);
follow(show);
mountRecord(site);
if (site.bench) mountBench(site);
