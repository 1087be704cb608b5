// The keying form. Typing never waits for the server, and no reply ever moves the cursor or
// changes a field: a reply only annotates the text that it was asked about.

const form = document.getElementById("entry");
const inputs = [...form.querySelectorAll("[data-field]")];
const [remarks, saved, unsaved, entries, finish] = [
  "remarks", "saved", "unsaved", "entries", "finish",
].map((id) => document.getElementById(id));

let saving = Promise.resolve();
let pending = 0;
let asked = 0;

const typed = () => Object.fromEntries(inputs.map((input) => [input.dataset.field, input.value]));
const isBlank = () => inputs.every((input) => !input.value.trim());
const outputOf = (input) => document.getElementById(`read-${input.dataset.field}`);

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

async function post(address, cells) {
  const body = new URLSearchParams({ csrf: form.elements.csrf.value });
  for (const [name, text] of Object.entries(cells)) body.set(`cell.${name}`, text);
  const headers = { Accept: "application/json" };
  try {
    return await (await fetch(address, { method: "POST", body, headers })).json();
  } catch {
    return { error: "the server did not answer" };
  }
}

function forget(input) {
  outputOf(input).replaceChildren();
  input.ariaInvalid = null;
}

function annotate(cells, reply) {
  const current = inputs.filter((input) => input.value === cells[input.dataset.field]);
  for (const input of current) {
    forget(input);
    const reading = reply.read_as[input.dataset.field];
    if (reading) outputOf(input).append(element("span", "reading", reading));
  }
  // Remarks go below the fields, which must not move under the operator's eyes.
  remarks.replaceChildren();
  for (const finding of reply.findings) {
    const input = inputs.find((each) => each.dataset.field === finding.field);
    if (input && !current.includes(input)) continue;
    if (input && finding.severity === "error" && !reply.readable) {
      input.ariaInvalid = "true";
      outputOf(input).replaceChildren(element("span", "unread", "cannot be read"));
    }
    if (finding.severity !== "shortfall") remarks.append(remark(finding));
  }
}

// A shortfall is the source's own, and nothing that careful keying could mend.
function remark({ severity, message }, box = "") {
  return element("p", severity === "shortfall" ? "quiet" : `${box} ${severity}`, message);
}

async function check() {
  if (isBlank()) return;
  const [cells, number] = [typed(), ++asked];
  const reply = await post(form.action.replace(/entries$/, "check"), cells);
  if (number !== asked) return;
  if (reply.error) remarks.replaceChildren(element("p", "error", `Not checked: ${reply.error}.`));
  else annotate(cells, reply);
}

function fill(cells) {
  asked++;
  remarks.replaceChildren();
  for (const input of inputs) {
    input.value = cells[input.dataset.field] ?? "";
    forget(input);
  }
  inputs[0].focus();
}

function warn(text) {
  saved.replaceChildren(element("p", "notice warning", text));
}

function load(cells) {
  if (!isBlank()) {
    warn("Save the point in the form first, or empty its fields.");
    inputs[0].focus();
    return false;
  }
  fill(cells);
  check();
  return true;
}

function keepUnsaved(cells, reply) {
  const errors = reply.findings?.filter(({ severity }) => severity === "error");
  const why = errors?.map(({ message }) => message).join(" ") ?? `${reply.error}.`;
  const notice = element("p", "notice error", `${cells.ident || "A point"} is NOT saved: ${why} `);
  const again = element("button", "plain", "Correct it (Alt+C)");
  const drop = element("button", "plain", "Discard it");
  again.onclick = () => load(cells) && notice.remove();
  drop.onclick = () => {
    notice.remove();
    inputs[0].focus();
  };
  notice.append(again, " · ", drop);
  unsaved.append(notice);
}

function tellSaved(reply) {
  const replaced = reply.replaced ? " It replaces your earlier entry of this point." : "";
  const text = `Saved: ${Object.values(reply.read_as).join("  ·  ")}.${replaced}`;
  saved.replaceChildren(
    element("p", `notice ${replaced ? "warning" : "good"}`, text),
    ...reply.findings.map((finding) => remark(finding, "notice")),
  );
  entries.innerHTML = reply.entries; // Rendered, and escaped, by the server
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (isBlank()) return inputs[0].focus();
  const wrong = inputs.find((input) => input.ariaInvalid === "true");
  if (wrong) return wrong.focus();
  const cells = typed();
  fill({});
  pending++;
  saved.replaceChildren(element("p", "notice", `Saving ${cells.ident} …`));
  // One after another, so that the later of two entries of a point is the one that counts.
  saving = saving.then(async () => {
    const reply = await post(form.action, cells);
    pending--;
    if (reply.saved) return tellSaved(reply);
    saved.replaceChildren();
    keepUnsaved(cells, reply);
  });
});

inputs.forEach((input, place) => {
  input.addEventListener("input", () => {
    // An error may lie between two fields, so any change gives all of them a new chance.
    inputs.filter((each) => each === input || each.ariaInvalid).forEach(forget);
  });
  input.addEventListener("change", check);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) return finish.querySelector("button").focus();
    const next = inputs[event.shiftKey ? Math.max(place - 1, 0) : place + 1];
    if (!next) return form.requestSubmit();
    next.focus();
    next.select();
  });
});

document.addEventListener("keydown", (event) => {
  if (event.altKey && event.code === "KeyC") {
    event.preventDefault();
    unsaved.querySelector("button")?.click();
  }
});

entries.addEventListener("click", ({ target }) => {
  if (target.dataset.cells) load(JSON.parse(target.dataset.cells));
});

finish.addEventListener("submit", async (event) => {
  if (pending) {
    event.preventDefault();
    await saving;
    finish.requestSubmit();
  } else if (!isBlank() || unsaved.childElementCount) {
    event.preventDefault();
    warn("A point is not saved yet. Save or discard it before you hand in.");
    inputs[0].focus();
  }
});

addEventListener("beforeunload", (event) => {
  if (pending || !isBlank() || unsaved.childElementCount) event.preventDefault();
});
