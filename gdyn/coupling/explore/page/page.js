"use strict";
// The sliders and the buttons.

const start = JSON.parse(element("start").textContent);
const sliders = new Map(); // by name: a function that shows a value
let drawn = { values: {}, flags: "" };

function addSlider({ name, unit, value, low, high, whole }) {
  const row = element("slider").content.firstElementChild.cloneNode(true);
  const [label, back, number, unitName, lowEnd, range, highEnd] = row.children;
  label.textContent = name.replace(/^components\./, "");
  label.title = number.ariaLabel = range.ariaLabel = row.dataset.name = name;
  unitName.textContent = unit;

  function reach(from, to) {
    const step = 10 ** Math.floor(Math.log10((to - from) / 100));
    range.step = whole ? 1 : Number(step.toPrecision(1));
    const onStep = (end, rounded) => Number((rounded(end / range.step) * range.step).toPrecision(12));
    lowEnd.value = range.min = onStep(from, (steps) => Math.floor(steps + 1e-6));
    highEnd.value = range.max = onStep(to, (steps) => Math.ceil(steps - 1e-6));
  }
  function show(given) {
    if (given < range.min || given > range.max) reach(Math.min(given, range.min), Math.max(given, range.max));
    range.value = given;
    if (document.activeElement !== number) number.value = Number(given.toPrecision(6));
  }
  function set(given) {
    if (given === null) delete wish.values[name];
    else show((wish.values[name] = given));
    row.classList.toggle("moved", given !== null);
    update();
  }

  range.addEventListener("input", () => set(range.valueAsNumber));
  number.addEventListener("change", () => set(Number.isFinite(number.valueAsNumber) ? number.valueAsNumber : null));
  back.addEventListener("click", () => set(null));
  for (const end of [lowEnd, highEnd]) {
    end.addEventListener("change", () => {
      const [from, to] = [lowEnd.valueAsNumber, highEnd.valueAsNumber];
      if (from < to) reach(from, to);
      else reach(Number(range.min), Number(range.max));
      range.value = number.value;
    });
  }
  reach(low, high > low ? high : low + 1);
  show(value);
  sliders.set(name, show);
  wish.sliders.push(name);
  element("sliders").append(row);
}

// A part of a path will do, if only one has it.
element("add-value").addEventListener("submit", async (event) => {
  event.preventDefault();
  const field = event.target.elements[0], typed = field.value.trim();
  const fitting = start.paths.filter((path) => path.includes(typed));
  const slider = await post("slider", { name: fitting.length === 1 ? fitting[0] : typed });
  const several = fitting.length > 1 && `Which one? ${fitting.slice(0, 8).join(", ")}${fitting[8] ? ", …" : ""}`;
  element("add-said").textContent = slider.error ? several || slider.error : "";
  if (slider.error) return;
  field.value = "";
  if (!sliders.has(slider.name)) addSlider(slider);
  update();
});

function pin(run) {
  wish.pinned = run?.values ?? null;
  const values = run?.flags.replaceAll("--set ", "") || "the file's values";
  element("pinned").textContent = run ? `The pale lines: ${values}` : "";
  element("unpin").hidden = !run;
  update();
}
element("pin").addEventListener("click", () => pin(drawn));
element("unpin").addEventListener("click", () => pin(null));

function tell(text, isFault = false) {
  Object.assign(element("save-said"), { textContent: text, className: isFault ? "fault" : "aside" });
}
element("copy").addEventListener("click", async () => {
  element("flags").select();
  await navigator.clipboard.writeText(drawn.flags).then(() => tell("Copied."), () => tell("Copy the selected text."));
});
element("save").addEventListener("submit", async (event) => {
  event.preventDefault();
  const saved = await post("save", { name: event.target.elements[0].value.trim(), values: wish.values });
  tell(saved.error ?? `Saved as ${saved.path}`, "error" in saved);
});

element("fit").addEventListener("click", fitAxes);
element("shift").addEventListener("change", ({ target }) => {
  wish.shift = Number(target.value);
  fitAxes();
});

function addSignal(event) {
  event.preventDefault();
  const field = element("add-signal").elements[0], name = field.value.trim();
  const known = [...element("signals").options].map((option) => option.value);
  field.setCustomValidity(!name || known.includes(name) ? "" : "Choose one of the list.");
  if (!field.reportValidity() || !name) return;
  field.value = "";
  if (wish.signals.includes(name)) return;
  wish.signals.push(name);
  const chip = Object.assign(child(element("added"), "button"), { textContent: `${name} ×`, title: "Remove" });
  chip.addEventListener("click", () => {
    wish.signals = wish.signals.filter((other) => other !== name);
    chip.remove();
    update();
  });
  update();
}
element("add-signal").addEventListener("submit", addSignal);
element("add-signal").addEventListener("change", addSignal);
element("add-signal").addEventListener("input", ({ target }) => target.setCustomValidity(""));

listeners.push((answer, asked) => {
  drawn = { values: asked.values, flags: answer.flags };
  element("flags").value = answer.flags;
  for (const [name, value] of Object.entries(answer.follow)) {
    if (!(name in wish.values)) sliders.get(name)(value);
  }
  const views = ["The whole run", ...answer.shifts];
  offer(element("shift"), views, views.map((_, number) => number));
  element("shift").value = answer.shift;
  offer(element("signals"), answer.signals);
});

offer(element("paths"), start.paths);
start.sliders.forEach(addSlider);
start.logs.forEach(useLog);
new ResizeObserver(update).observe(element("room")); // which also asks for the first run
