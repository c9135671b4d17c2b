// Adds, moves and removes the rows of a Django formset.
import { all, on, one } from "./dom.js";

const actions = {
  add(editor) {
    const total = one("[name$=TOTAL_FORMS]", editor);
    const rows = one("[data-rows]", editor);
    rows.insertAdjacentHTML("beforeend", one("template", editor).innerHTML.replaceAll("__prefix__", total.value++));
    one("input:not([type=hidden]), select", rows.lastElementChild).focus();
  },
  remove(editor, row) {
    one("[name$=DELETE]", row).checked = true;
    all("input, textarea", row).forEach((control) => (control.disabled = !control.matches("[name$=DELETE], [type=hidden]")));
    row.hidden = true;
  },
  up(editor, row, button) {
    const shown = all(".editor-row:not([hidden])", editor);
    shown[shown.indexOf(row) - 1]?.before(row);
    button.focus();
  },
};

on("click", "[data-row]", (button) => {
  const editor = button.closest("[data-editor]");
  actions[button.dataset.row](editor, button.closest(".editor-row"), button);
  all("[name$=ORDER]", editor).forEach((order, index) => (order.value = index + 1));
});
