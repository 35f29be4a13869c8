// The clock lives here, so that the slider never waits for the server or is set back by it.
const clock = document.getElementById("clock");
const play = document.getElementById("play");
const PAUSE_BETWEEN_YEARS = 250; // milliseconds
let player = null;

const busy = () => document.documentElement.classList.contains("shiny-busy");
const shown = () => document.getElementById("year_shown").textContent;
const report = () => Shiny.setInputValue("year", clock.valueAsNumber);

function goTo(year) {
  clock.value = year;
  report();
}

function pause() {
  clearInterval(player);
  player = null;
  play.textContent = "Play";
}

function move(years) {
  pause();
  goTo(clock.valueAsNumber + years);
}

function playOrPause() {
  if (player) return pause();
  if (clock.value === clock.max) goTo(clock.min);
  play.textContent = "Pause";
  player = setInterval(() => {
    if (clock.value === clock.max || !clock.offsetParent) pause();
    else if (!busy() && shown() === clock.value) goTo(clock.valueAsNumber + 1);
  }, PAUSE_BETWEEN_YEARS);
}

const buttons = {
  back: () => move(-1),
  step: () => move(1),
  play: playOrPause,
  reset: () => move(clock.min - clock.value),
  apply: pause,
};
for (const [name, action] of Object.entries(buttons)) {
  document.getElementById(name).addEventListener("click", action);
}

clock.addEventListener("input", () => {
  pause();
  if (!busy()) report();
});
clock.addEventListener("change", report);

document.addEventListener("click", ({ target }) => {
  if (target.dataset.drop) {
    Shiny.setInputValue("drop", Number(target.dataset.drop), { priority: "event" });
  }
});

// After a click, the keys should move the clock and not press the same button or tab again.
document.addEventListener("click", ({ target, detail }) => {
  if (detail) target.closest("button, a, summary")?.blur();
});

// A presenter's clicker sends Page Up and Page Down.
const keys = { ArrowLeft: "back", PageUp: "back", ArrowRight: "step", PageDown: "step", " ": "play" };
document.addEventListener("keydown", (event) => {
  const plain = !(event.altKey || event.ctrlKey || event.metaKey);
  if (!keys[event.key] || !plain || event.target !== document.body || !clock.offsetParent) return;
  event.preventDefault();
  if (!(event.repeat && busy())) buttons[keys[event.key]]();
});

Shiny.addCustomMessageHandler("years", ({ first, last }) => {
  clock.min = first;
  clock.max = last;
  report();
});
