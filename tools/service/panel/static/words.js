// The API's codes in a dispatcher's words.

export const UNKNOWN = "unknown";

export const SIDES = { station: "station", remote: "remote centre" };

export const MARKS = { ok: "✓", motnja: "▲", napaka: "✖", unknown: "?" };

export const MEANINGS = {
  ok: "In order",
  motnja: "Degraded, still protected",
  napaka: "Protection is not assured",
  unknown: "Do not rely on this panel",
};

export const MODES = {
  traffic_rest: "Traffic rest",
  exclusion: "Exclusion",
  emergency_open: "Emergency opening",
};

export const DEMANDS = {
  train: "train",
  next_train: "close for a train",
  station: "close command",
  key_switch: "key switch",
  station_lost: "station lost",
  fault: "fault",
  interlocking: "interlocking",
  second_train: "outer section",
};

// A pause that proves the watchdog relay is part of working.
export const DUTIES = { asking_pause: "working", paused: "self-test", standby: "out of service" };

export const plain = (code) => String(code).replaceAll("_", " ");

export function age(seconds) {
  if (seconds < 60) return "under 1 min";
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}
