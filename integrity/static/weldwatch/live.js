// Live pages replace their #live element when the server says that something has changed.
const isLive = (event) => event.detail.elt?.id === "live";
let kept = { open: [], ticked: [] };

// What the reader has opened or ticked outlasts an update.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (!isLive(event) || !event.detail.shouldSwap) return;
  const ids = (selector) => [...event.detail.elt.querySelectorAll(selector)].map((element) => element.id);
  kept = { open: ids("details[id][open]"), ticked: ids("input[id][type=checkbox]:checked") };
});

document.addEventListener("htmx:afterSwap", (event) => {
  if (!isLive(event)) return;
  for (const id of kept.open) document.getElementById(id)?.setAttribute("open", "");
  for (const id of kept.ticked) document.getElementById(id)?.setAttribute("checked", "");
});

// A page that can no longer update must not look current.
document.addEventListener("htmx:afterRequest", (event) => {
  if (isLive(event)) document.getElementById("offline").hidden = !!event.detail.successful;
});
