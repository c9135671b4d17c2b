// Proposes the browser's time zone and region for a new workspace.
const form = document.querySelector("[data-guess-locale]");

function propose(menu, value) {
  if ([...menu.options].some((option) => option.value === value)) menu.value = value;
}

if (form) {
  propose(form.elements.timezone, Intl.DateTimeFormat().resolvedOptions().timeZone);
  propose(form.elements.default_region, new Intl.Locale(navigator.language.split("@")[0]).maximize().region);
}
