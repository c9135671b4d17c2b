import { on } from "./dom.js";
import { toast } from "./toasts.js";

on("click", "[data-copy]", async (button) => {
  const source = button.previousElementSibling;
  source.select();
  // The clipboard API is missing on plain http.
  if (navigator.clipboard) await navigator.clipboard.writeText(source.value);
  else document.execCommand("copy");
  toast("Copied.");
});
