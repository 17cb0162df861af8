// Keeps what is typed into a logging form in this browser until the server has taken it.
const currentForm = () => document.querySelector("form[data-draft]");
const draftKey = `weldwatch draft ${currentForm().dataset.draft}`;
const fieldsOf = (form) => [...form.elements].filter((f) => f.name && !["submit", "file"].includes(f.type) && f.name !== "csrfmiddlewaretoken");
const ticks = (field) => ["radio", "checkbox"].includes(field.type);

function keepDraft() {
  const values = fieldsOf(currentForm()).filter((f) => !ticks(f) || f.checked).map((f) => [f.name, f.value]);
  localStorage.setItem(draftKey, JSON.stringify(Object.fromEntries(values)));
}

function restoreDraft(form) {
  const draft = JSON.parse(localStorage.getItem(draftKey));
  if (!draft || "answered" in form.dataset) return;
  for (const field of fieldsOf(form)) {
    if (ticks(field)) field.checked = draft[field.name] === field.value;
    else if (field.name in draft) field.value = draft[field.name];
  }
  form.querySelector("[data-restored]").hidden = false;
}

restoreDraft(currentForm());
document.addEventListener("input", (event) => event.target.form === currentForm() && keepDraft());
document.addEventListener("click", (event) => event.target.matches("[data-discard]") && localStorage.removeItem(draftKey));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (event.detail.xhr.getResponseHeader("HX-Redirect")) localStorage.removeItem(draftKey);
});
document.addEventListener("htmx:afterRequest", (event) => {
  const { elt, xhr } = event.detail;
  if (elt.id === "record" && !(xhr.status >= 200 && xhr.status < 400)) elt.querySelector("[data-unsent]").hidden = false;
});
document.addEventListener("htmx:afterSettle", (event) => event.target.id === "record" && event.target.querySelector(".is-invalid")?.focus());
