"use strict";
// plotly takes longer to draw than gdyn to run. So during a drag it keeps only its axes and
// legends, and the new lines go on a canvas behind them.

const DASH = /[0-9.]+/g;

// Whether the drawn panels are the ones that a plot needs.
function sameFrames(chart, { layout, cursor }) {
  const frames = (size, { panels }) => JSON.stringify([size.width, size.height, panels.map((p) => [p.unit, p.ticks])]);
  return Boolean(chart.data) && frames(chart.layout, chart.cursor) === frames(layout, cursor);
}

function drawDraft(canvas, drawn, { traces, bands }) {
  const { width, height } = drawn, pen = canvas.getContext("2d");
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  pen.scale(devicePixelRatio, devicePixelRatio);
  const share = ({ domain: [a, b], range: [low, high] }, value) => a + ((b - a) * (value - low)) / (high - low);
  const across = (time) => width * share(drawn.xaxis, time);
  const [left, right] = drawn.xaxis.range.map(across);

  function within([bottom, top], paint) {
    pen.save();
    pen.beginPath();
    pen.rect(left, height * (1 - top), right - left, height * (top - bottom));
    pen.clip();
    pen.beginPath();
    paint();
    pen.restore();
  }

  for (const { color, spans, domain } of bands) {
    within(domain, () => {
      pen.fillStyle = color;
      for (const [from, to] of spans) pen.fillRect(across(from), 0, across(to) - across(from), height);
    });
  }
  for (const trace of traces.filter(({ mode }) => mode)) {
    const axis = drawn[(trace.yaxis ?? "y").replace("y", "yaxis")];
    const points = trace.x.map((x, i) => (x === null || trace.y[i] === null ? null : [across(x), height * (1 - share(axis, trace.y[i]))]));
    within(axis.domain, () => (trace.marker ? paintDots : paintLine)(pen, trace, points));
  }
}

function paintDots(pen, { marker }, points) {
  pen.fillStyle = marker.color;
  for (const [x, y] of points.filter(Boolean)) {
    pen.moveTo(x, y);
    pen.arc(x, y, marker.size / 2, 0, 2 * Math.PI);
  }
  pen.fill();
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
