"use strict";

const CHART_CONFIG = {
  displaylogo: false,
  doubleClick: "reset",
  showTips: false,
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

// The index of the last of the rising values that is not above the given one, or -1.
function lastUpTo(values, value) {
  let low = -1, high = values.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle; else high = middle;
  }
  return low;
}

function valueAt(trace, time) {
  const i = lastUpTo(trace.x, time), { x, y } = trace;
  if (i < 0 || i + 1 >= x.length || y[i] === null || y[i + 1] === null) return null;
  if (trace.line.shape === "hv") return y[i];
  return y[i] + ((y[i + 1] - y[i]) * (time - x[i])) / (x[i + 1] - x[i]);
}

// Rows of label, value and colour: every line and state at one time.
function readings(chart, panels, time) {
  const rows = [];
  panels.forEach((panel, number) => {
    for (const trace of chart.data) {
      if (trace.meta?.panel !== number || trace.visible === "legendonly") continue;
      const value = valueAt(trace, time);
      if (value === null) continue;
      const name = panel.ticks.find(([at]) => at === value)?.[1];
      const shown = name ?? `${Number(value.toPrecision(4))} ${panel.unit}`;
      rows.push([trace.meta.label, shown, trace.meta.color]);
    }
    for (const [label, times, names] of panel.states) {
      rows.push([label, names[lastUpTo(times, time)] ?? ""]);
    }
  });
  return rows;
}

function child(parent, tag, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

// plotly's own hover snaps each line to its nearest point, and thinned lines have different ones.
function addCursor(chart) {
  const line = child(chart, "div", "cursor"), readout = child(chart, "div", "readout");
  const hide = () => { line.hidden = readout.hidden = true; };
  hide();
  chart.addEventListener("mouseleave", hide);
  chart.addEventListener("mousedown", hide, true);
  chart.addEventListener("mousemove", (event) => {
    const { edges: [left, right, top, bottom], panels } = chart.cursor;
    const box = chart.getBoundingClientRect();
    const x = event.clientX - box.left, y = event.clientY - box.top;
    if (event.buttons || x < left || x > right || y < top || y > bottom) return hide();
    const [start, end] = chart.layout.xaxis.range;
    const time = start + ((end - start) * (x - left)) / (right - left);
    const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(end - start))));
    readout.replaceChildren();
    for (const [label, value, color] of [["time", `${time.toFixed(decimals)} s`], ...readings(chart, panels, time)]) {
      Object.assign(child(readout, "span"), { textContent: label }).style.borderColor = color ?? "";
      child(readout, "span").textContent = value;
    }
    line.hidden = readout.hidden = false;
    Object.assign(line.style, { left: `${x}px`, top: `${top}px`, height: `${bottom - top}px` });
    const lowest = Math.min(bottom, innerHeight - box.top) - readout.offsetHeight;
    readout.style.top = `${Math.max(0, -box.top, Math.min(y - readout.offsetHeight / 2, lowest))}px`;
    readout.style.left = `${x > (left + right) / 2 ? x - readout.offsetWidth - 14 : x + 14}px`;
  });
}
