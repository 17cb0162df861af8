// Shows only the fields that the chosen kind of finding has. The others are disabled, so that they are not sent.
function showMeasures() {
  const form = document.getElementById("record");
  for (const field of form.querySelectorAll("[data-kinds]")) {
    const repaired = field.name !== "repair" && form.elements.repair.value && !form.elements.repair.disabled;
    field.disabled = repaired || !field.dataset.kinds.split(" ").includes(form.elements.kind.value);
    field.closest(".fields > *").hidden = field.disabled;
  }
}

showMeasures();
document.addEventListener("change", showMeasures);
document.addEventListener("htmx:afterSettle", showMeasures);
