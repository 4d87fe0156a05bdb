// Follows the station's state, and withdraws it as soon as it can no longer be trusted.

import { get, pause } from "./api.js";

const ASK_EVERY_MS = 350;
const TRUSTED_FOR_MS = 1600;

// Calls show(state, null, edition), or show(null, why).
export async function follow(show) {
  let lapse;
  let trustedUntil = 0;
  const withdraw = (why = "the station does not answer") => {
    clearTimeout(lapse);
    show(null, why);
  };
  // The timers of a hidden tab or a sleeping tablet run late.
  document.addEventListener("visibilitychange", () => {
    if (Date.now() > trustedUntil) withdraw();
  });
  for (;;) {
    // Counted from the question, so that a reply which was held up on its way is not believed.
    const asked = performance.now();
    try {
      const { ok, headers, body } = await get("state", TRUSTED_FOR_MS);
      const ageMs = performance.now() - asked + Number(headers.get("Npr-Age-Ms"));
      if (!ok) withdraw(body.error);
      else if (ageMs < TRUSTED_FOR_MS) {
        clearTimeout(lapse);
        lapse = setTimeout(withdraw, TRUSTED_FOR_MS - ageMs);
        trustedUntil = Date.now() + TRUSTED_FOR_MS - ageMs;
        show(body, null, headers.get("Npr-Edition"));
      }
    } catch {
      withdraw();
    }
    await pause(asked + ASK_EVERY_MS - performance.now());
  }
}
