// Shows notifications that arrive while the page is open.
import { all } from "./dom.js";
import { toast } from "./toasts.js";

const seen = new Set(all("[data-alert]").map((alert) => alert.dataset.alert));

document.addEventListener("refreshed", ({ detail: region }) => {
  for (const { dataset, textContent } of all("[data-alert]", region)) {
    if (!seen.has(dataset.alert)) toast(textContent, { link: dataset.alert });
    seen.add(dataset.alert);
  }
});
