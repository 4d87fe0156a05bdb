// Requests to the station.

const ANSWER_PATIENCE_MS = 10000;

// Kept for this tab alone, so that two tabs can be the two sides.
export const signature = JSON.parse(sessionStorage.getItem("signature") ?? "{}");

export function sign(changes) {
  sessionStorage.setItem("signature", JSON.stringify(Object.assign(signature, changes)));
}

export async function get(path, patienceMs = ANSWER_PATIENCE_MS, extra = {}) {
  const response = await fetch(`api/${path}`, {
    signal: AbortSignal.timeout(patienceMs),
    ...extra,
  });
  return { ok: response.ok, headers: response.headers, body: await response.json() };
}

export const credentialHeader = (credential = signature.credential) =>
  credential ? { Authorization: `Bearer ${credential}` } : {};

// Sends it, and tells in `output` what came of it.
export async function post(path, content, label, output) {
  const tell = (result, text) => {
    output.dataset.result = result;
    output.textContent = `${new Date().toLocaleTimeString("en-GB")} ${label}: ${text}`;
  };
  tell("waiting", "sent…");
  try {
    const { ok, body } = await get(path, ANSWER_PATIENCE_MS, {
      method: "POST",
      headers: { "Content-Type": "application/json", ...credentialHeader() },
      body: JSON.stringify({ ...content, by: signature.by, side: signature.side }),
    });
    if (ok) tell("accepted", "accepted");
    else if (body.error) tell("refused", `${body.error}; ${body.fix}`);
    else tell("refused", `refused: ${body.reason}`);
  } catch {
    tell("refused", "no answer. It may have acted: look before you repeat it");
  }
  dispatchEvent(new Event("answered"));
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
