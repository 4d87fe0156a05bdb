// The dialog that asks for a reason and a confirmation.

import { byId } from "./dom.js";

let riskOf = () => "";
let latest = null;

// The dialog's risk follows the state, and a pledge counts only for the risk that stood beside it.
export function followRisk(state) {
  latest = state;
  const risk = riskOf(state);
  if (byId("confirm-risk").textContent === risk) return;
  byId("confirm-risk").textContent = risk;
  byId("confirm").querySelector("form").elements.sure.checked = false;
}

// Resolves to the reason, or to null if the operator backed out.
export function askReason({ title, effect, pledge, verb, risk = () => "" }) {
  const dialog = byId("confirm");
  const form = dialog.querySelector("form");
  form.reset();
  riskOf = risk;
  followRisk(latest);
  byId("confirm-title").textContent = title;
  byId("confirm-effect").textContent = effect;
  byId("confirm-pledge").textContent = pledge;
  form.elements.go.textContent = verb;
  form.elements.cancel.onclick = () => dialog.close();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue ? form.elements.reason.value : null);
  });
}
