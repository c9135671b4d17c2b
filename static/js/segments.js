// Counts the segments that a text is billed as. One character outside the GSM alphabet more than halves them.
import { on, one } from "./dom.js";

const GSM = new Set(
  "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà",
);
const COUNTS_TWICE = new Set("^{}\\[~]|€\f");

function describe(text) {
  const characters = [...text];
  const outsider = characters.find((each) => !GSM.has(each) && !COUNTS_TWICE.has(each));
  const sizes = characters.map((each) => (outsider ? each.length : COUNTS_TWICE.has(each) ? 2 : 1));
  const [alone, joined] = outsider ? [70, 67] : [160, 153];
  let segments = 1;
  if (sizes.reduce((sum, size) => sum + size, 0) > alone) {
    // A character is never split between two segments.
    let room = joined;
    for (const size of sizes) {
      if (size > room) [segments, room] = [segments + 1, joined];
      room -= size;
    }
  }
  return `${characters.length} characters, ${segments} segment${segments > 1 ? "s" : ""}${outsider ? ` (shorter ones, because of ${outsider})` : ""}`;
}

const show = (box, output) => (output.textContent = box.value ? describe(box.value) : "");

on("input", "[data-counts-segments]", (box) => show(box, one("output", box.form)));
on("saved", "form:has([data-counts-segments])", (form) => show(one("[data-counts-segments]", form), one("output", form)));
on("input", ".steps .editor-row", (row) => {
  const output = one("output", row) ?? one(".cell-body", row).appendChild(Object.assign(document.createElement("output"), { className: "hint" }));
  if (one("[name$=channel]", row).value === "sms") show(one("textarea", row), output);
  else output.textContent = "";
});
