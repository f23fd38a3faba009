"use strict";
// plotly takes longer to draw than gdyn to run. So during a drag it keeps only its frames and
// legends, and the lines and scales go on a canvas behind them.

const DASH = /[0-9.]+/g;

// Whether the drawn panels and legends are the ones that a plot needs.
function sameFrames(chart, { layout, cursor, traces }) {
  const frames = ({ width, height }, { edges, panels }, lines) =>
    JSON.stringify([width, height, edges, panels.map((p) => [p.unit, p.ticks]), lines.filter((t) => t.showlegend).map((t) => t.name)]);
  return Boolean(chart.data) && frames(chart.layout, chart.cursor, chart.data) === frames(layout, cursor, traces);
}

// Round steps for the scales, which the draft and plotly then share.
function withTicks(layout) {
  for (const [name, axis] of Object.entries(layout)) {
    if (!/^[xy]axis/.test(name) || axis.tickvals) continue;
    const rough = (axis.range[1] - axis.range[0]) / (axis.nticks ?? 10), power = 10 ** Math.floor(Math.log10(rough));
    Object.assign(axis, { tick0: 0, dtick: power * [1, 2, 5, 10].find((n) => n * power >= rough * 0.999) });
  }
}

function ticksOf({ range: [low, high], dtick }) {
  const first = Math.ceil(low / dtick), count = Math.floor(high / dtick) - first + 1;
  const values = Array.from({ length: count }, (_, k) => Number(((first + k) * dtick).toPrecision(7)));
  return values.map((value) => [value, String(value).replace("-", "−")]);
}

function drawDraft(canvas, { layout, traces, bands, cursor }) {
  const { width, height, font, xaxis } = layout, pen = canvas.getContext("2d");
  const [left, right, , foot] = cursor.edges;
  const share = ({ domain: [a, b], range: [low, high] }, value) => a + ((b - a) * (value - low)) / (high - low);
  const across = (time) => width * share(xaxis, time), down = (axis, value) => height * (1 - share(axis, value));
  const axisOf = (id) => layout[id.replace(/^y1?$|^y/, "yaxis")];
  const pixels = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  if (canvas.width !== pixels.width || canvas.height !== pixels.height) Object.assign(canvas, pixels);
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);

  function within([bottom, top], paint) {
    pen.save();
    pen.beginPath();
    pen.rect(left, height * (1 - top), right - left, height * (top - bottom));
    pen.clip();
    pen.beginPath();
    paint();
    pen.restore();
  }
  function fill(color, ...box) {
    pen.fillStyle = color;
    pen.fillRect(...box);
  }
  function label(text, x, y, textAlign) {
    Object.assign(pen, { font: `${font.size}px ${font.family}`, fillStyle: font.color, textAlign, textBaseline: "middle" });
    pen.fillText(text, x, y);
  }

  for (const { color, spans, domain } of bands) {
    within(domain, () => spans.forEach(([from, to]) => fill(color, across(from), 0, across(to) - across(from), height)));
  }
  for (const [time, text] of ticksOf(xaxis)) label(text, across(time), foot + 13, "center");
  cursor.panels.forEach((panel, number) => {
    const axis = axisOf(`y${number + 1}`);
    within(axis.domain, () => ticksOf(xaxis).forEach(([time]) => fill(xaxis.gridcolor, across(time) - 0.5, 0, 1, height)));
    for (const [value, text] of axis.tickvals ? panel.ticks : ticksOf(axis)) {
      if (axis.gridcolor) fill(axis.gridcolor, left, down(axis, value) - 0.5, right - left, 1);
      label(text, left - 6, down(axis, value) + 1, "right");
    }
  });
  for (const trace of traces.filter(({ mode }) => mode)) {
    const axis = axisOf(trace.yaxis ?? "y");
    const points = trace.x.map((x, i) => (x === null || trace.y[i] === null ? null : [across(x), down(axis, trace.y[i])]));
    within(axis.domain, () => paintLine(pen, trace, points));
  }
}

function paintLine(pen, { line, fillcolor }, points) {
  points.forEach((point, i) => {
    if (!point) return;
    if (!points[i - 1]) return pen.moveTo(...point);
    if (line.shape === "hv") pen.lineTo(point[0], points[i - 1][1]);
    pen.lineTo(...point);
  });
  Object.assign(pen, { fillStyle: fillcolor, strokeStyle: line.color, lineWidth: line.width, lineJoin: "round" });
  pen.setLineDash(line.dash?.match(DASH)?.map(Number) ?? []);
  if (fillcolor) pen.fill();
  if (line.width) pen.stroke();
}
