"use strict";

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

// Charts of the same span of time zoom together.
const chartsBySpan = new Map();

function shareTime(chart) {
  const span = String(chart.layout.xaxis.range);
  if (!chartsBySpan.has(span)) chartsBySpan.set(span, []);
  const fellows = chartsBySpan.get(span);
  fellows.push(chart);
  chart.on("plotly_relayout", () => {
    const range = [...chart.layout.xaxis.range];
    for (const other of fellows) {
      if (String(other.layout.xaxis.range) !== String(range)) Plotly.relayout(other, { "xaxis.range": range });
    }
  });
}

// Those that are shown and not drawn yet. A section on demand is shown once a link leads to it.
async function drawCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    if (chart.data || !chart.offsetParent) continue;
    if (!window.Plotly) {
      child(document.head, "script").textContent = await unpack(document.getElementById("plotly").textContent);
    }
    const { traces, layout, cursor } = JSON.parse(await unpack(chart.dataset.packed));
    await Plotly.newPlot(chart, traces, layout, CHART_CONFIG);
    if (cursor) {
      addCursor(Object.assign(chart, { cursor }));
      shareTime(chart);
    }
  }
  document.body.classList.add("drawn");
}

let drawing = drawCharts();
addEventListener("hashchange", () => { drawing = drawing.then(drawCharts); });
