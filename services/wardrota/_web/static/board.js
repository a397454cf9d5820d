// Keeps the week up to date without reloading, and fits it on one printed page. The forms work without this.
"use strict";

const POLL_MILLISECONDS = 1000;
const PRINTED_PAGE_PIXELS = 930;
const LANDSCAPE_PAGE_PIXELS = 560;

const zone = document.querySelector("input[name=timezone]");
if (zone && !zone.value) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;

addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.ask;
  if (question && !confirm(question)) event.preventDefault();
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
  const isOutdated = focused && focused.closest(".choices") && fresh.dataset.proposal !== live.dataset.proposal;
  live.replaceWith(fresh);
  if (focused) {
    const controls = [...fresh.querySelectorAll("a, button, summary, input:not([type=hidden]), [tabindex]")];
    const same = !isOutdated && controls.find((control) => nameOf(control) === nameOf(focused));
    (same || controls[0])?.focus({ preventScroll: true });
  }
  if (fresh.dataset.proposal && fresh.dataset.proposal !== live.dataset.proposal) {
    document.getElementById("announcer").textContent = `A new proposal has arrived: ${fresh.dataset.proposal}.`;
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

function fitOnePage() {
  const roster = document.querySelector(".roster");
  if (!roster) return;
  const lines = roster.querySelectorAll("tr, li, h3, caption, p").length + 4;
  const height = document.querySelector(".columns.wide") ? LANDSCAPE_PAGE_PIXELS : PRINTED_PAGE_PIXELS;
  roster.style.setProperty("--print-line", `${Math.min(26, height / lines)}px`);
}

if (document.getElementById("live")) {
  setTimeout(poll, POLL_MILLISECONDS / 4);
  addEventListener("beforeprint", fitOnePage);
}
