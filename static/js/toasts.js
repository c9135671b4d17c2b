import { all, on, one } from "./dom.js";

function expire(element) {
  const lingers = element.matches("a, .error");
  setTimeout(() => element.remove(), lingers ? 15000 : 5000);
}

export function toast(text, { isError = false, link = "" } = {}) {
  if (all(".toast").some((shown) => shown.textContent === text)) return;
  const element = document.createElement(link ? "a" : "p");
  element.className = isError ? "toast error" : "toast";
  element.textContent = text;
  if (link) element.href = link;
  one("#toasts").append(element);
  all(".toast").slice(0, -3).forEach((old) => old.remove());
  expire(element);
}

all(".toast").forEach(expire);
on("click", "p.toast", (element) => element.remove());
