// Ticking leads in the list, and the bar that acts on them.
import { all, on, one } from "./dom.js";
import { shortcut } from "./keys.js";

const ticks = () => all("#rows [name=ids]");

function update() {
  const bar = one("#bulk");
  if (!bar) return;
  const count = ticks().filter((tick) => tick.checked).length;
  const everyone = one("[name=all]", bar);
  const head = one("#tick-all");
  if (head) Object.assign(head, { checked: count > 0 && count === ticks().length, indeterminate: count > 0 && count < ticks().length });
  if (!head?.checked) everyone.checked = false;
  bar.hidden = !count;
  const { count: roughly, isPaged } = one("#rows").dataset;
  const matching = one("#lead-count")?.dataset.exact ?? roughly;
  everyone.parentElement.hidden = !(head?.checked && isPaged);
  one("#bulk-matching").textContent = matching;
  one("#bulk-count").textContent = `${everyone.checked ? matching : count} selected`;
  for (const control of all("[data-for]", bar)) {
    control.hidden = control.disabled = !control.dataset.for.split(" ").includes(bar.elements.action.value);
  }
}

on("change", "#tick-all", (head) => ticks().forEach((tick) => (tick.checked = head.checked)));
on("change", "#rows, #bulk", update);
// Nobody should act on "50+" leads that are 200,000.
on("change", "#tick-all", (head) => head.checked && one("#lead-count a")?.click());
on("htmx:afterSwap", "#rows", update);
document.addEventListener("refreshed", update);
on("saved", "#bulk", () => {
  ticks().forEach((tick) => (tick.checked = false));
  update();
});

if (one("#bulk")) {
  shortcut("x", () => one("[name=ids]", document.activeElement.closest("tr") ?? one("tr[aria-current]") ?? one("#bulk"))?.click());
}
