"use strict";
// The sliders, and the flags that say the same.

const sliders = new Map(); // by name: its flag, and a function that shows the value it follows

function flagsOf(values) {
  const moved = Object.entries(values).map(([name, value]) => [name, sliders.get(name).flag.replace(/=NUMBER/, `=${value}`)]);
  return Object.values({ ...start.flags, ...Object.fromEntries(moved) }).join(" ");
}

function addSlider({ name, unit, flag, value, low, high, whole }, added) {
  const row = element("slider").content.firstElementChild.cloneNode(true);
  const [label, back, number, unitName, lowEnd, range, highEnd, fault] = row.children;
  label.textContent = name.replace(/^components\./, "").replaceAll(".", ".\u200b"); // where it may break
  label.title = number.ariaLabel = range.ariaLabel = row.dataset.name = name;
  unitName.textContent = unit;
  row.classList.toggle("added", added);

  function reach(from, to) {
    const step = 10 ** Math.floor(Math.log10((to - from) / 100));
    range.step = whole ? 1 : Number(step.toPrecision(1));
    const onStep = (end, rounded) => Number((rounded(end / range.step) * range.step).toPrecision(12));
    lowEnd.value = range.min = onStep(from, (steps) => Math.floor(steps + 1e-6));
    highEnd.value = range.max = onStep(to, (steps) => Math.ceil(steps - 1e-6));
  }
  const present = () => wish.values[name] ?? value;
  function show() {
    const moved = name in wish.values;
    range.value = present() ?? 0;
    number.value = present() === null ? "" : Number(present().toPrecision(moved ? 12 : 6));
    fault.textContent = "";
    row.classList.toggle("moved", moved);
    back.textContent = moved ? "↺" : "×";
    back.title = back.ariaLabel = moved ? "Back to the file's value" : "Remove this slider";
  }
  function reset() {
    delete wish.values[name];
    reach(low, high > low ? high : low + 1);
  }
  function changed() {
    show();
    element("flags").value = flagsOf(wish.values);
    update();
  }

  range.addEventListener("input", () => {
    wish.values[name] = range.valueAsNumber;
    changed();
  });
  // gdyn reads it, as it would in a file: with a decimal comma, or in another unit.
  number.addEventListener("change", async () => {
    const text = number.value.trim(), read = text ? await post("read", { name, text }) : null;
    if (read?.error) {
      show();
      fault.textContent = read.error;
      return;
    }
    if (read) {
      wish.values[name] = read.value;
      reach(Math.min(read.value, range.min), Math.max(read.value, range.max));
    } else reset();
    changed();
  });
  back.addEventListener("click", () => {
    if (!(name in wish.values)) {
      wish.sliders = wish.sliders.filter((other) => other !== name);
      return row.remove();
    }
    reset();
    changed();
  });
  for (const end of [lowEnd, highEnd]) {
    end.addEventListener("change", () => {
      const [from, to] = [lowEnd, highEnd].map((field) => Number(field.value.replace(",", ".")));
      if (from < to && Number.isFinite(to - from)) reach(from, to);
      else reach(Number(range.min), Number(range.max));
      show();
    });
  }

  reset();
  show();
  function follow(given) {
    if (given === value) return;
    value = given;
    if (!(name in wish.values)) show();
  }
  sliders.set(name, { flag, follow });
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
  if (!wish.sliders.includes(slider.name)) addSlider(slider, true);
  update();
});

listeners.push(({ follow }) => {
  for (const [name, value] of Object.entries(follow)) sliders.get(name).follow(value);
});
