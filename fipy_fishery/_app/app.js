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
  if (!box.id.includes("protected_")) return;
  const ends = ["from", "to"].map((end) => document.getElementById(box.id.replace(/[a-z]+$/, end)));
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
document.addEventListener("change", ({ target }) => target.closest("#levers") && send());
document.addEventListener("submit", (event) => event.preventDefault());

new MutationObserver(() => {
  if (!document.getElementById("levers")) return;
  document.querySelectorAll(".lever").forEach(followBox);
  send(false);
  showMessages();
}).observe(document.getElementById("lever_form"), { childList: true });

const tell = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });
document.addEventListener("click", ({ target }) => {
  if (target.matches(".unpin")) tell("unpin", { place: Number(target.dataset.place) });
});
document.addEventListener("change", ({ target }) => {
  if (target.matches(".role")) tell("role", { place: Number(target.dataset.place), role: target.value });
});

// Each form's messages, by the control that they stand beside.
const messages = {};
function showMessages() {
  const texts = Object.assign({}, ...Object.values(messages));
  for (const place of document.querySelectorAll(".message")) {
    const text = texts[place.id.replace(/_message$/, "")] ?? "";
    if (text === place.textContent) continue;
    place.textContent = text;
    // A message must not hide in a folded part of its form.
    if (text) place.closest("details")?.setAttribute("open", "");
  }
}
Shiny.addCustomMessageHandler("messages", ({ form, texts }) => {
  messages[form] = texts;
  showMessages();
});

// The stock's boxes hold what the server says, but for one that is being typed in.
let boxes = {}, typing = {};
function showBoxes() {
  for (const [id, text] of Object.entries({ ...boxes, ...typing })) {
    const box = document.getElementById(id);
    if (box?.options && ![...box.options].some(({ value }) => value === text)) box.add(new Option(text));
    if (box && box.value !== text) box.value = text;
  }
}
function sendTyping() {
  if (Object.keys(typing).length) tell("stock_form", typing);
  boxes = { ...boxes, ...typing };
  typing = {};
}
Shiny.addCustomMessageHandler("boxes", (texts) => {
  boxes = texts;
  showBoxes();
});
document.addEventListener("input", ({ target }) => {
  if (target.closest("#stock_form")) typing[target.id] = target.value;
});
for (const leaving of ["change", "focusout"]) {
  document.addEventListener(leaving, ({ target }) => target.closest("#stock_form") && sendTyping());
}
let focused;
$("#stock_boxes").on("shiny:value", () => (focused = document.activeElement?.id));
new MutationObserver(() => {
  showBoxes();
  showMessages();
  if (focused) document.querySelector(`#stock_form #${CSS.escape(focused)}`)?.focus();
}).observe(document.getElementById("stock_boxes"), { childList: true });

// The tab keeps the work, for a reload, and for when the explorer has stopped.
const earlier = JSON.parse(sessionStorage.getItem("work") ?? "null");
let work = earlier;
function keep() {
  if (!work) return;
  const tab = document.querySelector("#tab .active")?.dataset.value;
  const kept = { ...work.kept, draft: { ...work.kept.draft, ...typing } };
  try {
    sessionStorage.setItem("work", JSON.stringify({ ...work, kept, tab }));
  } catch {
    sessionStorage.removeItem("work"); // too large, and an older state would mislead
  }
}
Shiny.addCustomMessageHandler("remember", (state) => {
  work = state;
  keep();
});
addEventListener("pagehide", keep);
$(document).on("shiny:sessioninitialized", () => earlier && tell("remembered", earlier));
$(document).on("shiny:disconnected", () => {
  const link = document.getElementById("rescue");
  link.hidden = !work?.text;
  link.href = `data:text/plain;charset=utf-8,${encodeURIComponent(work?.text)}`;
  document.getElementById("stopped").hidden = false;
  scrollTo(0, 0);
});
