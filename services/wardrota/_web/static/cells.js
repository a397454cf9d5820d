// Changing cells: a menu or the keyboard makes edits, the service checks them, and one form publishes them.
// Edits of an option are saved with it as the period's draft. Those of an accepted roster stay in this tab.
"use strict";

{
  const TYPING_MILLISECONDS = 900;
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
  const byId = (id) => document.getElementById(id);
  const menu = byId("cell-menu"), bar = byId("draft"), swapBar = byId("swap-bar"), storeKey = `draft ${location.pathname}`;
  const tones = new Map([...menu.querySelectorAll("[data-set]")].map(({ dataset }) => [dataset.set, dataset.tone]));

  let steps = []; // every change in order, so that each can be undone
  let originals = new Map(); // the elements that the draft has overwritten, with what they held
  let current = null, swapFrom = null, typed = { text: "", at: 0 }, checks = 0;
  let saving = Promise.resolve(), unsaved = 0;
  const knownDrafts = new Set(); // those that this tab has saved, or taken over

  const grid = () => document.querySelector(".grid");
  const headOf = (cell) => grid().tHead.rows[0].cells[cell.cellIndex];
  const placeOf = (cell) => ({ nurse: cell.parentElement.dataset.nurse, date: headOf(cell).dataset.date });
  const rowOf = (nurse) => [...(grid()?.tBodies[0].rows ?? [])].find((row) => row.dataset.nurse === nurse);
  const nameOf = (cell) => cell.parentElement.querySelector("th span").textContent;

  function cellAt({ nurse, date }) {
    return rowOf(nurse)?.cells[grid().querySelector(`[data-date="${date}"]`)?.cellIndex];
  }

  const savedDraft = () => JSON.parse(grid()?.dataset.draft ?? "null");
  const shownOptions = () => JSON.parse(grid()?.dataset.shown ?? "{}");
  const keepsDraft = () => savedDraft() !== null && Object.keys(shownOptions()).length > 0;

  function draftCells() {
    const shownSteps = steps.filter((step) => !step.isOfDraft || keepsDraft());
    const latest = new Map(shownSteps.map((step) => [`${step.nurse} ${step.date}`, step]));
    return [...latest.values()].flatMap((step) => {
      const was = cellAt(step)?.dataset.code;
      if (was === undefined || was === step.code) return [];
      return [{ ...step, code: step.code || null, extra: (step.extra || byId("overtime").checked) && !was }];
    });
  }

  function overwrite(element) {
    if (!originals.has(element)) originals.set(element, [element.className, [...element.childNodes]]);
    return element;
  }

  function element(name, text, className = "") {
    return Object.assign(document.createElement(name), { textContent: text, className });
  }

  function showVerdict(heading, lines = []) {
    const list = element("ul", "", "short");
    list.append(...lines.map((line) => element("li", line)));
    byId("verdict").replaceChildren(element("p", heading), ...(lines.length ? [list] : []));
  }

  function showAnswer(count, { faults, gaps, warnings, tallies, cover }) {
    overwrite(grid().tFoot).innerHTML = cover; // rendered and escaped by the service
    for (const [nurse, figures] of Object.entries(tallies)) {
      rowOf(nurse).querySelectorAll(".sum").forEach((cell, at) => (overwrite(cell).textContent = figures[at]));
    }
    for (const fault of faults) {
      const dated = fault.date && cellAt(fault);
      for (const cell of dated ? [dated] : rowOf(fault.nurse).querySelectorAll(".edited")) overwrite(cell).classList.add("broken");
    }
    let outcome = warnings.length ? "No rule is broken, but mind this:" : "No rule or cover is broken.";
    if (gaps.length) outcome = "No rule is broken, but cover is:";
    if (faults.length) outcome = "This breaks a rule:";
    showVerdict(`${count} ${count === 1 ? "change" : "changes"}, not yet published. ${outcome}`, [...faults.map((one) => one.words), ...gaps, ...warnings]);
    byId("publish").disabled = faults.length > 0;
    byId("pin-cells").hidden = !faults.length && !gaps.length;
  }

  async function check(count) {
    const number = checks;
    try {
      const response = await fetch(`${byId("live").dataset.here}/check`, { method: "POST", body: new URLSearchParams(new FormData(bar)) });
      const answer = await response.json();
      if (number === checks) response.ok ? showAnswer(count, answer) : showVerdict(answer.detail);
    } catch {
      if (number === checks) showVerdict("The changes could not be checked, because Wardrota did not answer.");
    }
  }

  function redraw() {
    for (const [changed, [className, content]] of originals) Object.assign(changed, { className }).replaceChildren(...content);
    originals = new Map();
    checks += 1;
    const cells = draftCells(), shown = shownOptions();
    for (const step of cells) {
      const cell = overwrite(cellAt(step));
      cell.className = `${tones.get(step.code ?? "")} edited`;
      cell.replaceChildren(element("del", cell.dataset.code || "off"), ` ${step.code ?? "·"}`);
    }
    bar.elements.draft.value = JSON.stringify({ cells, shown });
    bar.classList.toggle("shown", cells.length > 0);
    byId("publish").disabled = true;
    const isOnOption = cells.some((step) => !("accepted" in headOf(cellAt(step)).dataset));
    byId("publish").textContent = isOnOption ? "Accept the option with these changes" : "Publish";
    if (cells.length) check(cells.length);
  }

  // Saves go out one after the other, so that the last one wins.
  function save(shown = shownOptions(), cells = draftCells()) {
    const body = new URLSearchParams(new FormData(bar));
    body.set("draft", JSON.stringify({ cells, shown }));
    unsaved += 1;
    saving = saving.then(async () => {
      let failure = "The draft is not saved, because Wardrota did not answer.";
      try {
        const response = await fetch(`${byId("live").dataset.here}/draft`, { method: "POST", body, keepalive: true });
        const answer = await response.json();
        failure = response.ok ? "" : answer.detail;
        if (response.ok) knownDrafts.add(answer.id);
      } catch {
        // It is said below.
      }
      Object.assign(byId("unsaved"), { textContent: failure, hidden: !failure });
      unsaved -= 1;
    });
    return saving;
  }

  function changed() {
    redraw();
    if (keepsDraft()) save();
  }

  // A draft that a colleague or another tab has saved replaces the one shown here.
  function takeDraft() {
    const draft = savedDraft();
    if (!draft || unsaved || (draft.id && knownDrafts.has(draft.id))) return;
    knownDrafts.add(draft.id);
    steps = [...steps.filter((step) => !step.isOfDraft), ...draft.cells.map((cell) => ({ ...cell, isOfDraft: true }))];
  }

  function set(cell, code) {
    if (!("code" in cell.dataset)) return;
    const was = "accepted" in headOf(cell).dataset ? cell.dataset.code : null;
    steps.push({ ...placeOf(cell), code, was, isOfDraft: keepsDraft() });
    changed();
  }

  function undo() {
    const cell = steps.length ? cellAt(steps.pop()) : null;
    changed();
    if (cell) moveTo(cell);
  }

  function moveTo(cell, withFocus = true) {
    grid().querySelector("td[tabindex]")?.removeAttribute("tabindex");
    cell.tabIndex = 0;
    current = placeOf(cell);
    if (withFocus) cell.focus();
  }

  function endSwap() {
    swapFrom = null;
    swapBar.hidden = true;
    grid()?.querySelector(".chosen")?.classList.remove("chosen");
  }

  function choose(cell) {
    moveTo(cell);
    if (!("code" in cell.dataset)) return;
    if (swapFrom) {
      const fields = { ...swapFrom, colleague: current.nurse, other_date: current.date };
      for (const [name, value] of Object.entries(fields)) byId("swap-form").elements[name].value = value;
      return current.nurse === swapFrom.nurse ? endSwap() : byId("swap-form").submit();
    }
    const head = headOf(cell).dataset, sickness = menu.querySelector("form").elements, box = cell.getBoundingClientRect();
    byId("cell-title").textContent = `${nameOf(cell)}, ${head.day}`;
    sickness.nurse.value = current.nurse;
    sickness.first_day.value = byId("sick-once").value = current.date;
    menu.querySelector(".codes").hidden = "past" in head;
    byId("start-swap").hidden = "past" in head || !("accepted" in head) || draftCells().length > 0;
    if (byId("record-work")) byId("record-work").hidden = !("begun" in head);
    menu.showModal();
    const isBelow = box.bottom + menu.offsetHeight < innerHeight;
    menu.style.left = `${Math.max(0, Math.min(box.left, document.documentElement.clientWidth - menu.offsetWidth - 8))}px`;
    menu.style.top = `${Math.max(0, isBelow ? box.bottom : box.top - menu.offsetHeight)}px`;
  }

  function openPanel(action, cell) {
    const form = document.querySelector(`#actions [name=action][value=${action}]`).form;
    const fields = { ...placeOf(cell), shift: cell.dataset.code || "off" };
    for (const [name, value] of Object.entries(fields)) if (form.elements[name]) form.elements[name].value = value;
    form.closest("details").open = true;
    form.elements[action === "worked" ? "shift" : "start"].focus();
  }

  function type(cell, key) {
    const starting = (text) => [...tones.keys()].filter((code) => code.toLowerCase().startsWith(text));
    const longer = Date.now() - typed.at < TYPING_MILLISECONDS && typed.cell === cell ? typed.text + key : key;
    const text = starting(longer).length ? longer : key, codes = starting(text);
    if (!codes.length) return;
    if (text !== key) steps.pop(); // L and then D is one change, to LD
    typed = { text, cell, at: Date.now() };
    set(cell, codes.find((code) => code.toLowerCase() === text) ?? codes[0]);
  }

  function press(event, cell) {
    if (event.key in STEPS) {
      const [down, right] = STEPS[event.key], row = grid().tBodies[0].rows[cell.parentElement.sectionRowIndex + down];
      const next = row?.cells[cell.cellIndex + right];
      if (next?.matches("td:not(.sum)")) moveTo(next);
    } else if (event.key === "Enter" || event.key === " ") choose(cell);
    else if (["Delete", "Backspace", "-"].includes(event.key)) set(cell, "");
    else if (event.key.length === 1) type(cell, event.key.toLowerCase());
    else return;
    event.preventDefault();
  }

  const cellOf = (event) => event.target.closest?.(".grid tr[data-nurse] td:not(.sum)");

  addEventListener("click", (event) => cellOf(event) && choose(cellOf(event)));
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") endSwap();
    const isCommand = event.ctrlKey || event.metaKey;
    if (isCommand && event.key === "z" && !event.target.matches("input")) undo();
    else if (!isCommand && cellOf(event)) press(event, cellOf(event));
  });
  menu.addEventListener("click", (event) => {
    const button = event.target.closest("button[type=button]"), cell = cellAt(current);
    if (!button && event.target !== menu) return;
    menu.close();
    if (!cell) return;
    moveTo(cell);
    if (button?.matches("[data-set]")) set(cell, button.dataset.set);
    if (button?.dataset.panel) {
      event.stopPropagation(); // a click outside a panel closes it
      openPanel(button.dataset.panel, cell);
    }
    if (button?.id === "start-swap") {
      swapFrom = current;
      cell.classList.add("chosen");
      swapBar.hidden = false;
      swapBar.firstElementChild.textContent = `Choose the colleague's cell: on the same date, or the one that ${nameOf(cell)} takes in return.`;
    }
  });
  swapBar.querySelector("button").addEventListener("click", endSwap);
  byId("undo").addEventListener("click", undo);
  byId("overtime").addEventListener("change", changed);
  byId("discard").addEventListener("click", () => {
    steps = [];
    changed();
  });

  // Picking an option makes it the draft, and her edits go with her.
  addEventListener("click", (event) => {
    const link = event.target.closest?.("a[data-option]");
    if (!link || !savedDraft() || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const start = new URL(link.href).searchParams.get("of"), { reference, option } = link.dataset;
    const latest = new Map(steps.filter((step) => step.isOfDraft).map((step) => [`${step.nurse} ${step.date}`, step]));
    const cells = keepsDraft() ? draftCells() : [...latest.values()].map((step) => ({ ...step, code: step.code || null }));
    // The plain address shows the draft, and later the first option of a newer proposal.
    const address = () => (byId("unsaved").hidden ? byId("live").dataset.here : link.href);
    save({ [start]: [reference, Number(option)] }, cells).then(() => location.assign(address()));
  });

  // An acceptance must not overtake the edit that was made just before it.
  addEventListener("submit", (event) => {
    if (!unsaved || event.defaultPrevented) return;
    const { target: form, submitter } = event;
    event.preventDefault();
    saving.then(() => {
      if (submitter?.name) form.append(Object.assign(document.createElement("input"), { type: "hidden", name: submitter.name, value: submitter.value }));
      if (!form.isConnected) document.body.append(form);
      HTMLFormElement.prototype.submit.call(form);
    });
  });

  // Edits outlive the page, so that no other form or link loses them. Once published, their reverse is the undo.
  // The reverse is taken as it is sent, since the grid may show the new roster before the page is left.
  let reverse = [];
  bar.addEventListener("submit", () => {
    reverse = draftCells().map((step) => ({ nurse: step.nurse, date: step.date, code: cellAt(step).dataset.code, was: step.code ?? "" }));
  });
  addEventListener("pagehide", () => sessionStorage.setItem(storeKey, JSON.stringify({ steps: steps.filter((step) => !step.isOfDraft), reverse })));
  const kept = JSON.parse(sessionStorage.getItem(storeKey) ?? "null"), undoPublished = byId("undo-published");
  const wasSent = /done=(edit|pin_cells)/.test(location.search) && performance.getEntriesByType("navigation")[0]?.type === "navigate";
  if (kept && !wasSent) steps = kept.steps;
  if (kept?.reverse.length && undoPublished && wasSent) {
    undoPublished.hidden = false;
    undoPublished.addEventListener("click", () => {
      steps = kept.reverse;
      redraw();
      byId("publish").disabled = false;
      bar.requestSubmit(byId("publish"));
    });
  }

  function takeGrid(withFocus) {
    originals = new Map();
    const cell = (current && cellAt(current)) || grid()?.querySelector("tbody td");
    if (cell) moveTo(cell, withFocus);
    takeDraft();
    redraw();
  }
  addEventListener("refreshed", (event) => takeGrid(event.detail.hadFocus));
  takeGrid(false);
}
