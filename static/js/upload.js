import { on, one } from "./dom.js";

on("dragenter", ".drop", (zone) => zone.classList.add("over"));
for (const type of ["dragleave", "drop"]) on(type, ".drop", (zone) => zone.classList.remove("over"));

// Says so at once, rather than after sending all of a file that is too large.
on("htmx:confirm", ".drop", (form, event) => {
  const [file] = form.elements.file.files;
  const isTooLarge = file?.size > Number(form.dataset.mostBytes);
  one(".error", form).textContent = isTooLarge ? form.dataset.tooLarge : "";
  if (!file || isTooLarge) event.preventDefault();
});

on("htmx:xhr:progress", ".drop", (form, { detail: { loaded, total } }) => {
  Object.assign(one("progress", form), { hidden: false, max: total || 1, value: loaded });
});
on("htmx:afterRequest", ".drop", (form) => (one("progress", form).hidden = true));
