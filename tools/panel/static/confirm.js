// The dialog that asks for a reason and a confirmation.

import { byId } from "./dom.js";

// Resolves to the reason, or to null if the operator backed out.
export function askReason({ title, effect, pledge, verb }) {
  const dialog = byId("confirm");
  const form = dialog.querySelector("form");
  form.reset();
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
