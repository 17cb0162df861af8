// Draws each .plot from the figure that it holds as JSON. Nothing may leave the site.
const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function drawPlots() {
  for (const plot of document.querySelectorAll(".plot:not(.js-plotly-plot)")) {
    if (plot.closest("details:not([open])")) continue;
    const figure = JSON.parse(plot.querySelector("script").textContent);
    Plotly.newPlot(plot, figure.data, figure.layout, config);
  }
}

drawPlots();
document.addEventListener("htmx:afterSettle", drawPlots);
document.addEventListener("toggle", drawPlots, true);
document.addEventListener("htmx:beforeCleanupElement", (event) => {
  if (event.target.classList?.contains("js-plotly-plot")) Plotly.purge(event.target);
});
