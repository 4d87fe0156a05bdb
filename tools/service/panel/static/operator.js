// Who sits at this panel, and which side is in control.

import { credentialHeader, get, sign, signature } from "./api.js";
import { give } from "./commands.js";
import { button, byId, html, options, setText } from "./dom.js";
import { SIDES, UNKNOWN } from "./words.js";

function askName(form) {
  const name = html("input", {
    value: signature.by,
    placeholder: "dispatcher",
    maxlength: 60,
    size: 11,
  });
  const side = html("select", {}, options(Object.entries(SIDES)));
  side.value = signature.side ?? "station";
  form.oninput = () => sign({ by: name.value, side: side.value });
  form.onsubmit = (event) => event.preventDefault();
  form.append(
    html("label", { class: "row" }, "Operator", name),
    html("label", { class: "row" }, "at the", side),
  );
}

function askCredential(form) {
  if (signature.credential) {
    const signOut = () => {
      sign({ credential: undefined, by: undefined, side: undefined });
      askCredential(form);
    };
    form.replaceChildren(
      `${signature.by}, at the ${SIDES[signature.side]}`,
      button("Sign out", signOut),
    );
    return;
  }
  const field = html("input", {
    type: "password",
    required: true,
    autocomplete: "current-password",
  });
  field.oninput = () => field.setCustomValidity("");
  form.replaceChildren(
    html("label", { class: "row" }, "Credential", field),
    html("button", {}, "Sign in"),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    const credential = field.value.trim();
    const reply = await get("operator", undefined, { headers: credentialHeader(credential) }).catch(
      () => null,
    );
    if (reply?.ok) {
      sign({ credential, by: reply.body.name, side: reply.body.side });
      askCredential(form);
    } else {
      field.setCustomValidity(reply?.body.error ?? "the credential could not be checked");
      field.reportValidity();
    }
  };
}

export function mountOperator(site) {
  (site.credentials ? askCredential : askName)(byId("operator"));
  const holder = html("b");
  const handOver = button("Hand over", () => give("Hand over", { do: "hand_over" }));
  byId("control").append(html("span", {}, "Control: ", holder), handOver);
  return (state) => {
    const own = signature.side ?? "station";
    const elsewhere = Boolean(state) && state.control !== own;
    document.body.dataset.elsewhere = elsewhere;
    setText(
      holder,
      (SIDES[state?.control] ?? UNKNOWN) + (elsewhere ? " (you may only close)" : ""),
    );
    setText(handOver, `Hand over to the ${SIDES[own === "station" ? "remote" : "station"]}`);
    handOver.hidden = elsewhere;
  };
}
