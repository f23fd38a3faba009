"use strict";
// The measurement: a file, and a row for each column that measures a signal.

let logColumns = [];

function useLog(log) {
  wish.log = log && { number: log.number, choices: null, start: log.start };
  logColumns = log?.columns ?? [];
  element("log").hidden = element("close-log").hidden = !log;
  element("log-name").textContent = log?.name ?? "";
  element("log-start").value = log?.start ?? "";
  element("choices").replaceChildren();
  freeAxes();
}

function addChoice([column, signal, unit]) {
  const row = element("choice").content.firstElementChild.cloneNode(true);
  const fields = [...row.children];
  offer(fields[0], logColumns);
  [column, signal, unit].forEach((text, index) => { fields[index].value = text; });
  fields[3].addEventListener("click", () => {
    row.remove();
    readChoices();
  });
  element("choices").append(row);
}

// The last row is always a free one.
function addFreeChoice() {
  const taken = wish.log.choices.map(([column]) => column);
  const free = logColumns.find((column) => !taken.includes(column));
  if (free !== undefined && wish.log.choices.every(([, signal]) => signal)) addChoice([free, "", ""]);
}

function readChoices() {
  const rows = [...element("choices").children];
  wish.log.choices = rows.map((row) => [...row.children].slice(0, 3).map((field) => field.value.trim()));
  addFreeChoice();
  freeAxes();
}
element("choices").addEventListener("change", readChoices);

element("open-log").addEventListener("click", () => element("log-file").click());
element("close-log").addEventListener("click", () => useLog(null));
element("log-file").addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  if (!file) return;
  const log = await post("log", file, `&name=${encodeURIComponent(file.name)}`);
  target.value = "";
  element("log-said").textContent = log.error ?? "";
  if (!log.error) useLog(log);
});

function startLogAt(start) {
  wish.log.start = start;
  update();
}
element("log-start").addEventListener("change", ({ target }) => startLogAt(target.value.trim()));
element("align").addEventListener("click", () => startLogAt("auto"));

listeners.push(({ log }, asked) => {
  element("errors").innerHTML = log?.html ?? "";
  const unused = log && !log.choices.some(([, signal]) => signal);
  element("log-said").textContent = unused ? "Say which signal a column measures." : log?.error ?? "";
  if (!log || asked.log.number !== wish.log?.number) return;
  if (wish.log.choices === null) {
    wish.log.choices = log.choices;
    log.choices.forEach(addChoice);
    addFreeChoice();
  }
  // Aligned once, it stays: else it would hide what a slider does to the timing.
  if (asked.log.start === "auto" && wish.log.start === "auto") {
    if (log.start !== "auto") element("log-start").value = log.start;
    wish.log.start = element("log-start").value.trim();
  }
});
