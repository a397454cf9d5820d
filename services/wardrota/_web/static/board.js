// Keeps the month up to date without reloading. The forms work without this.
"use strict";

const POLL_MILLISECONDS = 1000;

const zone = document.querySelector("input[name=timezone]");
if (zone && !zone.value) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;

addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.ask;
  if (question && !confirm(question)) event.preventDefault();
});

addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
  if (!event.target.closest("#actions")) document.querySelector("#actions [open]")?.removeAttribute("open");
});

async function get(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${response.status}`);
  return response.text();
}

function nameOf(control) {
  const panel = control.closest("details")?.id;
  return control.matches("summary") ? panel : `${panel} ${control.ariaLabel ?? control.textContent}`;
}

function replace(live, fresh) {
  for (const panel of fresh.querySelectorAll("details[id]")) {
    panel.open = document.getElementById(panel.id)?.open ?? panel.open;
  }
  const focused = live.contains(document.activeElement) && document.activeElement;
  // A key meant for the old proposal's button must not accept the new one.
  const isOutdated = focused && focused.closest(".choices, #requests") && fresh.dataset.proposal !== live.dataset.proposal;
  const { scrollLeft = 0, scrollTop = 0 } = live.querySelector(".scroll") ?? {};
  live.replaceWith(fresh);
  fresh.querySelector(".scroll")?.scrollTo(scrollLeft, scrollTop);
  dispatchEvent(new CustomEvent("refreshed", { detail: { hadFocus: focused && focused.matches("td") } }));
  if (focused && !focused.matches("td")) {
    const controls = [...fresh.querySelectorAll("a, button, summary, input:not([type=hidden]), [tabindex]")];
    const same = !isOutdated && controls.find((control) => nameOf(control) === nameOf(focused));
    (same || controls[0])?.focus({ preventScroll: true });
  }
  if (fresh.querySelector(".decision") && fresh.dataset.proposal !== live.dataset.proposal) {
    const time = new Date().toLocaleTimeString();
    document.getElementById("announcer").textContent = `A new proposal has arrived, at ${time}.`;
  }
}

async function poll() {
  const live = document.getElementById("live");
  try {
    if ((await get(live.dataset.poll)) !== live.dataset.version) {
      const page = new DOMParser().parseFromString(await get(live.dataset.here + location.search), "text/html");
      const fresh = page.getElementById("live");
      const isTyping = live.contains(document.activeElement) && document.activeElement.matches("input");
      if (!isTyping || fresh.dataset.proposal !== live.dataset.proposal) replace(live, fresh);
    }
    document.getElementById("offline").hidden = true;
  } catch {
    document.getElementById("offline").hidden = false;
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

if (document.getElementById("live")) setTimeout(poll, POLL_MILLISECONDS / 4);

// A pattern's columns are headed by their weekdays, which depend on its first date.
for (const pattern of document.querySelectorAll(".pattern")) {
  const start = pattern.closest(".sentence").querySelector("[type=date]");
  const head = () => pattern.querySelectorAll("[data-weekday]").forEach((heading, at) => {
    const date = new Date(start.valueAsNumber + at * 86400000);
    heading.textContent = start.value ? date.toLocaleDateString("en", { weekday: "short", timeZone: "UTC" }) : `Day ${at + 1}`;
  });
  start.addEventListener("change", head);
  head();
}

const preset = document.querySelector("select[name=preset]");
function showPreset() {
  for (const about of document.querySelectorAll("[data-preset]")) about.hidden = about.dataset.preset !== preset.value;
}
preset?.addEventListener("change", showPreset);
if (preset) showPreset();

// Whoever fills in a new rule means to add it.
addEventListener("input", (event) => {
  const firmness = event.target.closest("#new-rules .sentence")?.querySelector("[name$='/firmness']");
  if (firmness && firmness !== event.target && !firmness.value) firmness.value = "must";
});
