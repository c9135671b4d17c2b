// Runs on other people's sites, beside a form snippet. On every page of a site, it also keeps the visit's origin.
(() => {
  if (window.nukipaForms) return;
  window.nukipaForms = true;

  function firstTouch() {
    const here = { landing_url: location.href, referrer_url: document.referrer };
    try {
      sessionStorage.nukipaVisit ??= JSON.stringify(here);
      return JSON.parse(sessionStorage.nukipaVisit);
    } catch {
      return here;
    }
  }

  const visit = firstTouch();
  const submissionId = `${Date.now()}-${Math.random()}`;

  function say(parent, role, text) {
    const note = Object.assign(document.createElement("span"), { className: `nukipa-${role}`, textContent: text });
    note.setAttribute("role", role);
    note.style.display = "block";
    parent.append(note);
  }

  async function send(form) {
    const body = new URLSearchParams(new FormData(form));
    for (const [name, value] of Object.entries({ ...visit, submission_id: submissionId })) body.set(name, value);
    // The visit may have begun with no campaign, and reached this page with one.
    for (const [name, value] of new URLSearchParams(visit.landing_url.includes("utm_") ? "" : location.search)) {
      if (name.startsWith("utm_")) body.set(name, value);
    }
    const response = await fetch(form.getAttribute("action"), { method: "POST", body, headers: { Accept: "application/json" } });
    const answer = await response.json();
    if (!response.ok) {
      for (const [name, problem] of Object.entries(answer)) {
        say(form.elements.namedItem(name)?.parentElement ?? form, "alert", [problem].flat().join(" "));
      }
    } else if (answer.redirect_url) {
      location.assign(answer.redirect_url);
    } else {
      form.replaceChildren();
      say(form, "status", answer.message);
    }
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.matches("[data-nukipa]")) return;
    event.preventDefault();
    form.querySelectorAll(".nukipa-alert").forEach((note) => note.remove());
    send(form).catch(() => say(form, "alert", "This could not be sent. Please try again."));
  });
})();
