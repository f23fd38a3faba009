"use strict";
// Asking for runs and drawing them. Only the newest wish counts, so nothing queues up.

const element = (id) => document.getElementById(id);
const PATIENCE = 250; // ms, after which a run gives way to newer values
const REST = 300; // ms without a run, after which a drag counts as over
const start = JSON.parse(element("start").textContent);
const PAGE = `scenario=${start.scenario}&page=${Math.random().toString(36).slice(2)}`;

// What the server is asked for: see Asked in session.py.
const wish = { values: {}, sliders: [], pinned: null, at: null, signals: [], log: null, zoom: null, span: null, limits: {} };
const listeners = []; // each gets the answer that is drawn, and what was asked
let wishes = 0, wishedAt = 0, flying = null, timer = 0;
let axes = 0; // counts how often they were fitted
let undrawn = null, resting = 0; // the plot that is only a draft so far

async function post(path, body, query = "") {
  try {
    const answer = await fetch(`${path}?${PAGE}${query}`, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
    return answer.ok ? await answer.json() : { error: `gdyn could not answer: ${await answer.text()}` };
  } catch {
    return { error: "gdyn explore is not running any more. Start it again, and reload this page." };
  }
}

function update() {
  wishes += 1;
  wishedAt = performance.now();
  clearTimeout(timer);
  if (flying) timer = setTimeout(send, flying.sentAt + PATIENCE - performance.now());
  else send();
}

function freeAxes() {
  Object.assign(wish, { span: null, limits: {} });
  axes += 1;
  update();
}

function fitAxes() {
  wish.zoom = null;
  freeAxes();
}

async function send() {
  const room = element("room");
  const size = [room.offsetWidth - 4, room.offsetHeight - 4].map((pixels) => Math.max(pixels, 200));
  const asked = structuredClone({ ...wish, size });
  const flight = (flying = { number: wishes, wishedAt, axes, sentAt: performance.now() });
  const slow = setTimeout(() => {
    if (!flying) return;
    element("status").textContent = "Running…";
    document.body.classList.add("stale");
  }, 2 * PATIENCE);
  const answer = await post("run", asked);
  clearTimeout(slow);
  if (flying !== flight) return;
  flying = null;
  clearTimeout(timer);
  if (answer.plot && flight.axes === axes) Object.assign(wish, { span: answer.span, limits: answer.limits });
  drawOnceAtRest();
  if (answer.superseded || flight.number !== wishes) send(); // the server works on the next while this one is drawn
  if (answer.plot) await draw(answer, asked, flight);
  else if (answer.error) refuse(answer.error);
}

function refuse(message) {
  const kept = element("chart").data ? "\nThe plot and the numbers are those of the last values that ran." : "";
  element("refused").textContent = message + kept;
  element("status").textContent = "";
  document.body.classList.add("stale");
}

async function draw(answer, asked, flight) {
  const chart = element("chart");
  element("refused").textContent = "";
  document.body.classList.remove("stale");
  element("metrics").innerHTML = answer.metrics;
  element("findings").innerHTML = answer.findings;
  for (const listener of listeners) listener(answer, asked);
  undrawn = answer.plot;
  withTicks(undrawn.layout);
  if (sameFrames(chart, undrawn)) {
    drawDraft(element("draft"), undrawn);
    element("room").classList.add("drafted");
  } else {
    await drawInFull();
  }
  element("status").textContent = `${Math.round(performance.now() - flight.wishedAt)} ms`;
}

function drawOnceAtRest() {
  clearTimeout(resting);
  resting = setTimeout(() => (flying ? drawOnceAtRest() : undrawn && drawInFull()), REST);
}

async function drawInFull() {
  const chart = element("chart"), first = !chart.data, { traces, layout, cursor } = undrawn;
  undrawn = null;
  for (const name in layout) if (name.startsWith("yaxis")) layout[name].fixedrange = true;
  chart.cursor = cursor;
  element("room").classList.remove("drafted");
  const config = { ...CHART_CONFIG, doubleClick: false, modeBarButtons: [["zoom2d", "pan2d", "toImage"]] };
  await Plotly.react(chart, traces, layout, config);
  if (first) watch(chart);
  document.body.classList.add("drawn");
}

function watch(chart) {
  addCursor(chart);
  chart.on("plotly_doubleclick", fitAxes);
  // A zoom asks for that span of time, which brings all its samples and scales that suit it.
  chart.on("plotly_relayout", (change) => {
    if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change)) return;
    wish.zoom = [...chart.layout.xaxis.range];
    freeAxes();
  });
}

// Options are replaced only if they differ, or an open list would close at each run.
function offer(list, labels, values = labels) {
  if (list.offered === String(labels)) return;
  list.offered = String(labels);
  list.replaceChildren(...labels.map((label, index) => new Option(label, values[index])));
}
