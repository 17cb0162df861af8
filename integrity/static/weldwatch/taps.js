// A campaign's list: narrows it by tag, counts what is left, and says when a tap did not get through.
const rows = () => [...document.querySelectorAll(".run > li")];

function countLeft() {
  const left = document.getElementById("left");
  if (left) left.textContent = `${rows().filter((row) => "open" in row.dataset).length} of ${rows().length} left`;
}

countLeft();
document.addEventListener("htmx:afterSettle", countLeft);
document.getElementById("find")?.addEventListener("input", (event) => {
  const text = event.target.value.trim().toLowerCase();
  for (const row of rows()) row.hidden = !row.dataset.name.toLowerCase().includes(text);
});
document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.successful) return;
  const problem = event.detail.elt.closest("li")?.querySelector(".problem");
  if (problem) problem.textContent = "The server did not confirm this. Tap again; it will not be logged twice.";
});
