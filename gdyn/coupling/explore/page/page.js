"use strict";
// The buttons, and the start.

let starts = []; // of the shifts that can be chosen
let pinning = null; // values that are to be pinned once they have run

function pin(values) {
  wish.pinned = values;
  const words = values && (flagsOf(values).replaceAll("--set ", "") || "the file's values");
  element("pinned").textContent = values ? `The pale lines: ${words}` : "";
  element("unpin").hidden = !values;
  pinning = null;
  update();
}
element("pin").addEventListener("click", () => {
  pinning = structuredClone(wish.values);
  if (!flying) update();
});
element("unpin").addEventListener("click", () => pin(null));

function tell(text, isFault = false) {
  Object.assign(element("save-said"), { textContent: text, className: isFault ? "fault" : "aside" });
}
element("copy").addEventListener("click", async () => {
  element("flags").select();
  await navigator.clipboard.writeText(element("flags").value).then(() => tell("Copied."), () => tell("Copy the selected text."));
});
element("save").addEventListener("submit", async (event) => {
  event.preventDefault();
  const saved = await post("save", { name: event.target.elements[0].value.trim(), values: wish.values });
  tell(saved.error ?? `Saved as ${saved.path}`, "error" in saved);
});

element("fit").addEventListener("click", fitAxes);
element("shift").addEventListener("change", ({ target }) => {
  wish.at = starts[target.value - 1] ?? -1;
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
  if (JSON.stringify(pinning) === JSON.stringify(asked.values)) pin(asked.values);
  starts = answer.starts;
  if (asked.at === wish.at && asked.at !== null && answer.shift) wish.at = starts[answer.shift - 1];
  const views = ["The whole run", ...answer.shifts];
  offer(element("shift"), views, views.map((_, number) => number));
  element("shift").value = answer.shift;
  offer(element("signals"), answer.signals);
});

offer(element("paths"), start.paths);
start.sliders.forEach((slider) => addSlider(slider, false));
element("flags").value = flagsOf({});
start.logs.forEach(useLog);
new ResizeObserver(update).observe(element("room")); // which also asks for the first run
