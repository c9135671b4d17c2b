// Keeps unsent text through a reload or a look at another lead, and warns before text is cut.
import { all, on, one } from "./dom.js";

function remember(box) {
  if (box.value) sessionStorage.setItem(box.dataset.draft, box.value);
  else sessionStorage.removeItem(box.dataset.draft);
}

function warnOfCut(box) {
  const limit = Number(box.dataset.cutAt ?? Infinity);
  const over = [...box.value].length - limit;
  one(".error", box.form).textContent =
    over > 0 ? `Only the first ${limit.toLocaleString("en")} characters are kept. The last ${over.toLocaleString("en")} will be cut.` : "";
}

function restore() {
  for (const box of all("[data-draft]")) {
    const draft = sessionStorage.getItem(box.dataset.draft);
    if (box.value || !draft) continue;
    box.value = draft;
    warnOfCut(box);
  }
}

on("input", "[data-draft]", (box) => {
  remember(box);
  warnOfCut(box);
});
on("saved", "form", (form) => all("[data-draft]", form).forEach(remember));
on("keydown", "[data-draft]", (box, { key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) box.form.requestSubmit();
});
document.addEventListener("htmx:afterSwap", restore);
restore();
