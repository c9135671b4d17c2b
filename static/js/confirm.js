// data-confirm asks before an action. data-ask asks for a reason when a menu is set to data-ask-at.
import { on, one } from "./dom.js";

/** Resolves to what was typed, or to null if the person backs out. */
export function ask(question, { wantsText = false } = {}) {
  const dialog = one("#ask");
  const input = one("input", dialog);
  one("h2", dialog).textContent = question;
  Object.assign(input, { value: "", hidden: !wantsText });
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue ? input.value : null), { once: true });
  });
}

on("submit", "form[data-confirm]:not([hx-post])", async (form, event) => {
  event.preventDefault();
  if ((await ask(form.dataset.confirm)) !== null) form.submit();
});

on("htmx:confirm", "[hx-post][data-confirm]", async (element, event) => {
  event.preventDefault();
  if ((await ask(element.dataset.confirm)) !== null) event.detail.issueRequest(true);
});

on("htmx:confirm", "form[data-ask]", async (form, event) => {
  form.removeAttribute("hx-vals");
  if (one("select", form).value !== form.dataset.askAt) return;
  event.preventDefault();
  const reason = await ask(form.dataset.ask, { wantsText: true });
  if (reason === null) return form.reset();
  form.setAttribute("hx-vals", JSON.stringify({ reason }));
  event.detail.issueRequest(true);
});
