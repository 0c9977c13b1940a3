"use strict";
// Each lever is a box, which holds the value, and a slider that follows it and moves it.
const DAY = 864e5, NEW_YEAR = Date.UTC(2001, 0, 1), TYPING_PAUSE = 500;
let pause;

function partsOf(lever) {
  const [box, slider] = lever.querySelectorAll("input");
  const none = { low: slider.min, high: slider.max }[lever.dataset.none];
  return { box, slider, none, isDate: lever.dataset.unit === "month-day" };
}

function followBox(lever) {
  const { box, slider, none, isDate } = partsOf(lever);
  const [month, day] = box.value.split("-");
  const value = isDate ? 1 + (Date.UTC(2001, month - 1, day) - NEW_YEAR) / DAY : Number(box.value);
  if (box.value.trim() === "") slider.value = none ?? slider.min;
  else if (Number.isFinite(value)) slider.value = value;
}

function followSlider(lever) {
  const { box, slider, none, isDate } = partsOf(lever);
  if (isDate) box.value = new Date(NEW_YEAR + (slider.value - 1) * DAY).toISOString().slice(5, 10);
  else box.value = Number(slider.value) === Number(none) ? "" : slider.value;
}

// A slot needs two ends, so sliding one brings the other along.
function completeSlot(box) {
  const ends = ["protected_from", "protected_to"].map((id) => document.getElementById(id));
  if (!ends.includes(box)) return;
  const other = ends.find((end) => end !== box), lever = other.closest(".lever");
  const [from, to] = ends.map((end) => Number(end.value)), { slider } = partsOf(lever);
  if (box.value !== "" && other.value !== "" && from < to) return;
  const gap = (other === ends[1] ? 10 : -10) * slider.step;
  other.value = box.value === "" ? "" : Math.max(Number((Number(box.value) + gap).toPrecision(8)), 0);
  followBox(lever);
}

function send(isMoved = true) {
  clearTimeout(pause);
  const settings = Object.fromEntries(new FormData(document.getElementById("levers")));
  Shiny.setInputValue("levers", { ...settings, is_moved: isMoved });
}

document.addEventListener("input", ({ target }) => {
  const lever = target.closest(".lever");
  if (!lever) return;
  if (target.type === "range") {
    followSlider(lever);
    completeSlot(partsOf(lever).box);
    send();
  } else {
    followBox(lever);
    clearTimeout(pause);
    pause = setTimeout(send, TYPING_PAUSE);
  }
});
document.addEventListener("change", ({ target }) => target.closest(".lever") && send());
document.addEventListener("submit", (event) => event.preventDefault());

new MutationObserver(() => {
  if (!document.getElementById("levers")) return;
  document.querySelectorAll(".lever").forEach(followBox);
  send(false);
}).observe(document.getElementById("lever_form"), { childList: true });

// A message must not hide in a folded part of its form.
$(document).on("shiny:value", ".message", ({ target, value }) => {
  if (value) target.closest("details")?.setAttribute("open", "");
});
