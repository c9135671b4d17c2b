// Moves a deal by dragging it, or by Shift and an arrow key. Both only set the card's own stage menu.
import { all, on, one } from "./dom.js";

let dragged = null;
let toFocus = null;

function move(card, column) {
  const menu = one("select", card);
  if (!column || !menu || menu.value === column.dataset.stage) return;
  const hadFocus = card.contains(document.activeElement);
  one("header", column).after(card);
  if (hadFocus) one("a", card).focus();
  menu.value = column.dataset.stage;
  menu.dispatchEvent(new Event("change", { bubbles: true }));
}

const mark = (column) => all(".column").forEach((each) => each.classList.toggle("over", each === column));

on("dragstart", ".deal[draggable=true]", (card, { dataTransfer }) => {
  dragged = card.id;
  dataTransfer.effectAllowed = "move";
  dataTransfer.setData("text/plain", one("a", card).href);
});
on("dragover", ".column", (column, event) => {
  if (!dragged) return;
  event.preventDefault();
  mark(column);
});
on("drop", ".column", (column, event) => {
  event.preventDefault();
  // By id, since a live update may have replaced the card meanwhile.
  const card = document.getElementById(dragged);
  if (card) move(card, column);
});
document.addEventListener("dragend", () => mark((dragged = null)));

on("keydown", ".deal a", (link, event) => {
  const side = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" }[event.key];
  if (!side || !event.shiftKey) return;
  event.preventDefault();
  move(link.closest(".deal"), link.closest(".column")[side]);
});

// A card that the server puts in another column is a new element.
on("change", ".deal select", (menu) => (toFocus = menu.closest(".deal").id));
document.addEventListener("refreshed", () => {
  const card = document.getElementById(toFocus);
  if (card && document.activeElement === document.body) one("a", card).focus({ preventScroll: true });
});
on("htmx:responseError", ".deal", () => document.dispatchEvent(new CustomEvent("changed", { detail: {} })));
