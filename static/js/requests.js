// What happens around every request: who is asking, and where its errors show.
import { all, on, one } from "./dom.js";
import { toast } from "./toasts.js";

const { workspace, csrf } = document.body.dataset;
export const headers = { "HX-Request": "true", "X-CSRFToken": csrf, "X-Workspace": workspace };

const sentValues = new WeakMap();

on("htmx:configRequest", "*", (element, event) => {
  Object.assign(event.detail.headers, headers);
  sentValues.set(element, all("input, textarea, select", element).map((control) => [control, control.value]));
});

// So that a page left open cannot write into the workspace that another tab has switched to.
on("submit", "form[method=post]:not([hx-post])", (form) => {
  const address = new URL(form.getAttribute("action") ?? "", location.href);
  address.searchParams.set("in_workspace", workspace);
  form.setAttribute("action", address);
});

// Enter in a field is both a change and a submit.
on("htmx:confirm", "form[data-only-if-edited]", (form, event) => {
  const sent = sentValues.get(form) ?? [];
  const isRepeat = event.detail.triggeringEvent.type === "submit" && !one(".error", form).textContent;
  if (isRepeat && sent.every(([control, value]) => control.value === value)) event.preventDefault();
});

on("change", "form[data-submit-on-change]", (form) => form.requestSubmit());

/** What has been sent counts as saved, so a refresh may replace it. What was typed since does not. */
function settle(form) {
  for (const [control, sent] of sentValues.get(form)) {
    if (control.type === "hidden" || control.value !== sent) continue;
    if (control.matches("[type=checkbox], [type=radio]")) control.defaultChecked = control.checked;
    else if (control.options) for (const option of control.options) option.defaultSelected = option.selected;
    else if ("clears" in form.dataset) control.value = control.defaultValue;
    else control.defaultValue = sent;
  }
  form.dispatchEvent(new Event("saved", { bubbles: true }));
}

on("htmx:beforeOnLoad", "form[hx-post]", (form, { target, detail }) => {
  if (target !== form || detail.xhr.status >= 400) return;
  one(".error", form)?.replaceChildren();
  settle(form);
});

function showFailure(element, text) {
  const slot = element.matches("form") && element.isConnected && one(".error", element);
  if (slot) slot.textContent = text;
  else toast(text, { isError: true });
  // A menu or a tick must not go on showing a choice that was refused.
  if (element.matches("form[hx-post][hx-trigger=change]")) element.reset();
}

on("htmx:responseError", "*", (element, { detail: { xhr } }) => {
  const isOurs = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  showFailure(element, isOurs ? xhr.responseText : `The server answered ${xhr.status}. Please try again.`);
});
on("htmx:sendError", "*", (element) => showFailure(element, "Nukipa cannot be reached, so this was not saved."));

document.addEventListener("changed", ({ detail }) => detail.toast && toast(detail.toast));
