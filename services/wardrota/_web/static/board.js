// Small helps on every page, and keeping a page up to date without reloading. The forms work without this.
"use strict";

const FIELDS = "input:not([type=hidden]), select, textarea";

// Texts come translated from the page, with blanks such as {name}.
function filled(text, blanks) {
  return text.replace(/\{(\w+)\}/g, (_, name) => blanks[name]);
}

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

// Escape closes the panel that holds the focus, or else the one that is open. A dialog closes by itself.
addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || document.querySelector("dialog[open]")) return;
  const around = event.target.closest?.("details[open]");
  const panel = around ?? document.querySelector("details[name][open]");
  if (!panel) return;
  panel.open = false;
  if (around) panel.querySelector("summary").focus();
});

async function get(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${response.status}`);
  return response.text();
}

// What a form is about, so that it can be found again in a newer page.
function subjectOf(form) {
  const hidden = [...form.querySelectorAll("[type=hidden]:not([name=page_id], [name=form_key])")];
  return form.getAttribute("id") ?? JSON.stringify(hidden.map((field) => [field.name, field.value]));
}

function nameOf(control) {
  const panel = control.closest("details")?.id;
  if (control.matches("summary") && panel) return panel;
  return `${panel} ${control.form && subjectOf(control.form)} ${control.ariaLabel ?? control.textContent}`;
}

function isChanged(field) {
  if (field.matches("select")) {
    const usual = [...field.options].findIndex((option) => option.defaultSelected);
    return field.selectedIndex > -1 && field.selectedIndex !== Math.max(0, usual);
  }
  if (field.matches("[type=checkbox], [type=radio]")) return field.checked !== field.defaultChecked;
  return field.value !== field.defaultValue || field.validity.badInput;
}

function twinOf(form, fresh) {
  return [...fresh.querySelectorAll("form")].find((other) => subjectOf(other) === subjectOf(form));
}

function ancestorsOf(element, top) {
  return element === top ? [] : [element.parentElement, ...ancestorsOf(element.parentElement, top)];
}

// Renews all around a form and never takes it out of the page, which would lose the caret or half a date.
// Returns false, with nothing done, if its twin lies in another kind of place.
function renewAround(form, twin, live, fresh) {
  const olds = ancestorsOf(form, live), news = ancestorsOf(twin, fresh);
  if (olds.length !== news.length || olds.some((old, at) => old.tagName !== news[at].tagName)) return false;
  olds.forEach((old, at) => {
    const kept = olds[at - 1] ?? form, nodes = [...news[at].childNodes], place = nodes.indexOf(news[at - 1] ?? twin);
    for (const node of [...old.childNodes]) if (node !== kept) node.remove();
    kept.before(...nodes.slice(0, place));
    kept.after(...nodes.slice(place + 1));
    for (const name of old.getAttributeNames()) if (!news[at].hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of news[at].attributes) old.setAttribute(name, value);
  });
  return true;
}

// A form that was typed in stays as it is, with the hidden fields that say what it showed.
function carryOverTyping(live, fresh, formInUse) {
  for (const form of live.querySelectorAll("form")) {
    const twin = form !== formInUse && [...form.querySelectorAll(FIELDS)].some(isChanged) && twinOf(form, fresh);
    if (twin) twin.replaceWith(form);
  }
}

function carryOverPanels(live, fresh) {
  const keyOf = (panel) => panel.id || panel.querySelector("summary").textContent;
  const wasOpen = new Map([...live.querySelectorAll("details")].map((panel) => [keyOf(panel), panel.open]));
  for (const panel of fresh.querySelectorAll("details")) panel.open = wasOpen.get(keyOf(panel)) ?? panel.open;
}

function restoreFocus(focused, name, mayBeSame) {
  const live = document.getElementById("live");
  const controls = [...live.querySelectorAll(`a, button, summary, ${FIELDS}, [tabindex]`)];
  const same = focused.isConnected ? focused : mayBeSame && controls.find((control) => nameOf(control) === name);
  if (!same) live.tabIndex = -1;
  (same || live).focus({ preventScroll: true });
}

function replace(live, fresh) {
  const focused = live.contains(document.activeElement) ? document.activeElement : null;
  const formInUse = focused?.matches(FIELDS) ? focused.form : null, twin = formInUse && twinOf(formInUse, fresh);
  if (formInUse && !twin && isChanged(focused)) return; // its subject has changed, so the page waits until she leaves it
  const hasNewProposal = fresh.dataset.proposal !== live.dataset.proposal;
  // A key meant for the old proposal's button must not accept the new one.
  const isOutdated = hasNewProposal && focused?.closest(".choices, #requests"), name = focused && nameOf(focused);
  const { scrollLeft = 0, scrollTop = 0 } = live.querySelector(".scroll") ?? {};
  carryOverPanels(live, fresh);
  carryOverTyping(live, fresh, formInUse);
  for (const panel of twin ? ancestorsOf(twin, fresh) : []) if (panel.matches("details")) panel.open = true;
  if (!twin || !renewAround(formInUse, twin, live, fresh)) {
    twin?.replaceWith(formInUse);
    live.replaceWith(fresh);
  }
  document.querySelector("#live .scroll")?.scrollTo(scrollLeft, scrollTop);
  dispatchEvent(new CustomEvent("refreshed", { detail: { hadFocus: Boolean(focused?.matches("td")) } }));
  if (focused && !focused.matches("td")) restoreFocus(focused, name, !isOutdated);
  if (hasNewProposal && document.querySelector("#live .decision")) {
    const time = new Date().toLocaleTimeString(document.documentElement.lang), announcer = document.getElementById("announcer");
    announcer.textContent = filled(document.getElementById("texts").dataset.newProposal, { time });
  }
}

// A page keeps #live up to date, and any element outside it that has an id and `data-live`.
// `data-poll` answers with a version. When that is not `data-version`, the page at `data-here` is fetched again.
async function refresh(live) {
  if ((await get(live.dataset.poll)) === live.dataset.version) return;
  const page = new DOMParser().parseFromString(await get(live.dataset.here + location.search), "text/html");
  for (const part of document.querySelectorAll("[data-live][id]")) {
    const fresh = page.getElementById(part.id);
    if (fresh && fresh.textContent !== part.textContent) part.replaceWith(fresh);
  }
  replace(live, page.getElementById("live"));
}

// A long plan gets on without changing the ward, so its progress is fetched by itself.
async function showProgress() {
  for (const part of document.querySelectorAll("[data-progress]")) {
    const fresh = new DOMParser().parseFromString(await get(part.dataset.progress), "text/html").body;
    part.replaceChildren(...fresh.childNodes);
  }
}

async function poll() {
  const live = document.getElementById("live"), offline = document.getElementById("offline");
  const isInTouch = await refresh(live).then(showProgress).then(() => true, () => false);
  if (offline) offline.hidden = isInTouch;
  setTimeout(poll, 1000 * (live.dataset.pollSeconds ?? 1));
}

if (document.getElementById("live")?.dataset.poll) setTimeout(poll, 250);

// A pattern's columns are headed by their weekdays, which depend on its first date.
for (const pattern of document.querySelectorAll(".pattern")) {
  const start = pattern.closest(".sentence").querySelector("[type=date]");
  const head = () => pattern.querySelectorAll("[data-weekday]").forEach((heading, at) => {
    const date = new Date(start.valueAsNumber + at * 86400000);
    if (start.value) heading.textContent = date.toLocaleDateString(document.documentElement.lang, { weekday: "short", timeZone: "UTC" });
    else heading.textContent = filled(document.getElementById("texts").dataset.dayNumber, { number: at + 1 });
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
