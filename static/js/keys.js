// Single-key shortcuts. They stay silent while someone types, or a dialog is open.
import { all, one } from "./dom.js";

const shortcuts = new Map();
export const shortcut = (key, action) => shortcuts.set(key, action);

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || one("dialog[open], :popover-open")) return;
  const control = event.target.closest("input:not([type=checkbox], [type=radio]), textarea, select");
  if (control) {
    if (event.key !== "Escape") return;
    if (control.closest(".fact")) control.form.reset();
    return control.blur();
  }
  const marked = all("[data-key]").find((element) => element.dataset.key === event.key);
  if (!marked && !shortcuts.has(event.key)) return;
  event.preventDefault();
  if (!marked) shortcuts.get(event.key)();
  else if (marked.matches("input")) marked.select();
  else marked.click();
});
