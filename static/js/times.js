// Keeps "5m ago" true while a page stays open. It matches the `ago` template filter.
import { all } from "./dom.js";

const UNITS = [["d", 86400], ["h", 3600], ["m", 60]];

setInterval(() => {
  for (const time of all("time[datetime]")) {
    const seconds = (Date.now() - Date.parse(time.dateTime)) / 1000;
    const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? [];
    if (!unit) time.textContent = seconds >= 0 ? "just now" : "in a moment";
    if (!unit || Math.abs(seconds) >= 30 * 86400) continue;
    const distance = `${Math.floor(Math.abs(seconds) / size)}${unit}`;
    time.textContent = seconds > 0 ? `${distance} ago` : `in ${distance}`;
  }
}, 20000);
