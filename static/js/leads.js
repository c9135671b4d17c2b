// The lead list and its side panel. The address always says what is shown, so Back and reload work.
import { all, on, one } from "./dom.js";
import { shortcut } from "./keys.js";

const links = () => all("[data-opens-panel]");
const currentLink = () => links().find((link) => link.pathname === location.pathname);

function markCurrent() {
  one("tr[aria-current]")?.removeAttribute("aria-current");
  currentLink()?.closest("tr").setAttribute("aria-current", "true");
  all("[data-carries-filters]").forEach((link) => (link.search = location.search));
  all("input[name=query]").forEach((field) => (field.value = location.search.slice(1)));
  document.title = `${one("#panel")?.dataset.title ?? "Leads"} · Nukipa`;
}

function go(path, query = location.search, method = "pushState") {
  if (path + query !== location.pathname + location.search) history[method](null, "", path + query);
  markCurrent();
}

async function open(link, method) {
  const slot = one("#panel-slot");
  go(link.pathname, location.search, method);
  htmx.trigger(slot, "htmx:abort");
  await htmx.ajax("GET", `${link.pathname}panel/`, { source: slot, target: slot, swap: "innerHTML" }).catch(() => {});
  markCurrent();
}

function close() {
  const link = currentLink();
  one("#panel-slot").replaceChildren();
  go("/leads/");
  link?.focus();
}

function step(by) {
  const rows = links();
  const from = rows.indexOf(currentLink() ?? document.activeElement);
  const link = rows[from < 0 ? 0 : from + by];
  if (!link) return;
  link.focus();
  link.closest("tr").scrollIntoView({ block: "nearest" });
  if (one("#panel")) open(link, "replaceState");
}

if (one("#panel-slot")) {
  on("click", "tr:has([data-opens-panel])", async (row, event) => {
    const isOwnControl = event.target.closest("label, input, button, a:not([data-opens-panel])");
    if (event.ctrlKey || event.metaKey || event.shiftKey || isOwnControl) return;
    event.preventDefault();
    await open(one("[data-opens-panel]", row));
    one("#panel")?.focus();
  });
  on("click", "[data-closes-panel]", (link, event) => {
    event.preventDefault();
    close();
  });
  on("htmx:configRequest", "#filters", (form, { detail: { formData } }) => {
    const filled = [...formData].filter(([, value]) => value);
    for (const name of new Set(formData.keys())) formData.delete(name);
    for (const [name, value] of filled) formData.append(name, value);
  });
  on("htmx:afterSwap", "#rows", () => {
    const query = new URL(one("#rows").dataset.src, location.href).search;
    // One history entry for a search, not one for each letter.
    const isRefining = document.activeElement.name === "q" && new URLSearchParams(location.search).has("q");
    go(location.pathname, query, isRefining ? "replaceState" : "pushState");
  });
  shortcut("j", () => step(1));
  shortcut("k", () => step(-1));
  shortcut("Escape", () => one("#panel") && close());
  document.addEventListener("refreshed", markCurrent);
  addEventListener("popstate", () => location.hash || location.reload());
  markCurrent();
}
