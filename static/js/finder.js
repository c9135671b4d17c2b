// A text box with a list of matches under it: the Ctrl-K palette, and the fields that pick a lead or a company.
import { all, on, one } from "./dom.js";
import { shortcut } from "./keys.js";
import { headers } from "./requests.js";

const listOf = (box) => document.getElementById(box.getAttribute("aria-controls"));
const lookups = new WeakMap();

function highlight(box, option) {
  all("[role=option]", listOf(box)).forEach((each) => each.setAttribute("aria-selected", each === option));
  if (option) box.setAttribute("aria-activedescendant", option.id);
  else box.removeAttribute("aria-activedescendant");
  option?.scrollIntoView({ block: "nearest" });
}

function show(box, isShown) {
  listOf(box).hidden = !isShown;
  box.setAttribute("aria-expanded", isShown);
}

function find(box) {
  const address = new URL(box.closest("[data-picker]").dataset.picker, location.href);
  address.searchParams.set("q", box.value);
  const lookup = fetch(address, { headers })
    .then((response) => (response.ok ? response.text() : ""))
    .catch(() => "")
    .then((html) => {
      if (lookups.get(box) !== lookup || document.activeElement !== box) return;
      listOf(box).innerHTML = html;
      show(box, true);
      highlight(box, one("[role=option]", listOf(box)));
    });
  lookups.set(box, lookup);
}

on("input", "[data-picker] [role=combobox]", (box) => {
  const chosen = one("[type=hidden]", box.parentElement);
  if (chosen) {
    chosen.value = "";
    box.setCustomValidity(box.value ? "Choose one of the matches, or empty this." : "");
  }
  find(box);
});

on("keydown", "[data-picker] [role=combobox]", async (box, event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by && event.key !== "Enter") return;
  if (event.key === "Enter" && box.form && box.checkValidity()) return;
  event.preventDefault();
  await lookups.get(box);
  const options = all("[role=option]", listOf(box));
  const at = options.findIndex((option) => option.getAttribute("aria-selected") === "true");
  if (by) highlight(box, options.at((at + by) % options.length));
  else options[at]?.click();
});

on("mousedown", ".picker [role=listbox]", (list, event) => event.preventDefault());
on("focusout", ".picker [role=combobox]", (box) => show(box, false));
on("click", ".picker [role=option]", (option, event) => {
  event.preventDefault();
  const picker = option.closest(".picker");
  const box = one("[role=combobox]", picker);
  one("[type=hidden]", picker).value = option.dataset.id;
  box.value = one("b", option).textContent;
  box.setCustomValidity("");
  show(box, false);
});

function openPalette() {
  if (one("dialog[open]")) return;
  const box = one("#palette input");
  box.value = "";
  one("#palette").showModal();
  find(box);
}

document.addEventListener("keydown", (event) => {
  if (event.key?.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  openPalette();
});
on("click", "[data-opens-palette]", openPalette);
on("click", "#palette, #shortcuts", (dialog, { target }) => target === dialog && dialog.close());
shortcut("?", () => one("#shortcuts").showModal());
