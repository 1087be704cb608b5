// Conveniences for every page. Each page works without them.

document.addEventListener("keydown", (event) => {
  const typing = event.target.closest("input, textarea, select");
  if (event.key === "/" && !typing && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    document.getElementById("find")?.focus();
  }
});

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.fills) return;
  const field = target.form.elements[target.dataset.fills];
  field.value = target.textContent;
  field.focus();
});

// A second press while the server works would repeat the step.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
});

function release() {
  for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
}
addEventListener("pageshow", release);
addEventListener("keydown", (event) => event.key === "Escape" && release());

// On paper nothing can be unfolded.
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details:not(:has(form))")) folded.open = true;
});
