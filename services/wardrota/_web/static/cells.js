// Changing cells: a menu or the keyboard makes edits, the service checks them, and one form publishes them.
// Edits of an option are saved with it as the period's draft. Those of an accepted roster stay in this tab.
"use strict";

{
  const LEAVE = "AL";
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
  const byId = (id) => document.getElementById(id);
  const menu = byId("cell-menu"), bar = byId("draft"), swapBar = byId("swap-bar"), storeKey = `draft ${location.pathname}`;
  const notice = byId("notice"), texts = byId("dock").dataset;
  const tones = new Map([...menu.querySelectorAll("[data-set]")].map(({ dataset }) => [dataset.set, dataset.tone]));

  let steps = []; // every change in order, so that each can be undone
  let originals = new Map(); // the elements that the draft has overwritten, with what they held
  let current = null, swapFrom = null, checks = 0;
  let menuShowed = ""; // the cell's code when its menu was opened
  let typed = null; // the code that is being typed: its place, its text, and the step that it has made
  let clashes = []; // the edited cells that somebody else has changed meanwhile
  let panelOfCell = null; // the panel that a cell's menu has opened
  let publishesOnceChecked = false;
  let saving = Promise.resolve(), unsaved = 0;
  let held = { id: null, cells: [] }; // the saved draft that the steps go on from

  const grid = () => document.querySelector(".grid");
  const headOf = (cell) => grid().tHead.rows[0].cells[cell.cellIndex];
  const placeOf = (cell) => ({ nurse: cell.parentElement.dataset.nurse, date: headOf(cell).dataset.date });
  const rowOf = (nurse) => [...(grid()?.tBodies[0].rows ?? [])].find((row) => row.dataset.nurse === nurse);
  const nameOf = (cell) => cell.parentElement.querySelector("th span").textContent;
  const isSamePlace = (one, other) => one.nurse === other.nurse && one.date === other.date;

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
    list.tabIndex = 0; // it may scroll
    list.append(...lines.map((line) => element("li", line)));
    byId("verdict").replaceChildren(element("p", heading), ...(lines.length ? [list] : []));
  }

  function showAnswer({ heading, faults, gaps, warnings, tallies, cover }) {
    overwrite(grid().tFoot).innerHTML = cover; // rendered and escaped by the service
    for (const [nurse, figures] of Object.entries(tallies)) {
      rowOf(nurse).querySelectorAll(".sum").forEach((cell, at) => (overwrite(cell).textContent = figures[at]));
    }
    for (const fault of faults) {
      const dated = fault.date && cellAt(fault);
      for (const cell of dated ? [dated] : rowOf(fault.nurse).querySelectorAll(".edited")) overwrite(cell).classList.add("broken");
    }
    showVerdict(heading, [...faults.map((one) => one.words), ...gaps, ...warnings]);
    clashes = faults.filter((one) => "theirs" in one);
    byId("clash").hidden = !clashes.length;
    byId("publish").disabled = faults.length > 0;
    byId("pin-cells").hidden = clashes.length > 0 || (!faults.length && !gaps.length);
    if (publishesOnceChecked && !faults.length) bar.requestSubmit(byId("publish"));
    publishesOnceChecked = false;
  }

  async function check() {
    const number = checks;
    try {
      const response = await fetch(`${byId("live").dataset.here}/check`, { method: "POST", body: new URLSearchParams(new FormData(bar)) });
      const answer = await response.json();
      if (number === checks) response.ok ? showAnswer(answer) : showVerdict(answer.detail);
    } catch {
      if (number === checks) showVerdict(texts.notChecked);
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
      cell.replaceChildren(element("del", cell.dataset.code || texts.off), ` ${step.code ?? "·"}`);
    }
    if (typed && !typed.step && !typed.isBooked && cellAt(typed)) {
      const cell = overwrite(cellAt(typed));
      cell.className = "typing";
      cell.replaceChildren(typed.text.toUpperCase());
    }
    bar.elements.draft.value = JSON.stringify({ cells, shown });
    bar.classList.toggle("shown", cells.length > 0);
    byId("publish").disabled = true;
    const isOnOption = cells.some((step) => !("accepted" in headOf(cellAt(step)).dataset));
    byId("publish").textContent = isOnOption ? texts.acceptOption : texts.publish;
    if (cells.length) check();
  }

  // Saves go out one after the other, each with the draft that it goes on from, so that a colleague's edits stay.
  function save(shown = shownOptions(), cells = draftCells()) {
    const body = new URLSearchParams(new FormData(bar));
    unsaved += 1;
    saving = saving.then(async () => {
      let failure = texts.notSaved;
      body.set("draft", JSON.stringify({ cells, shown, base: held.cells }));
      try {
        const response = await fetch(`${byId("live").dataset.here}/draft`, { method: "POST", body, keepalive: true });
        const answer = await response.json();
        failure = response.ok ? "" : answer.detail;
        if (response.ok) held = { id: answer.id, cells, lacksEdits: answer.is_merged };
        if (answer.clashes?.length) tell(...answer.clashes.map((words) => element("p", words, "short")));
      } catch {
        // It is said below.
      }
      Object.assign(byId("unsaved"), { textContent: failure, hidden: !failure });
      unsaved -= 1;
      if (held.lacksEdits && takeDraft()) redraw();
    });
    return saving;
  }

  function changed() {
    publishesOnceChecked = false;
    redraw();
    if (keepsDraft()) save();
  }

  // A draft that a colleague or another tab has saved replaces the one shown here. The ids are times.
  function takeDraft() {
    const draft = savedDraft();
    if (!draft || unsaved) return false;
    if (draft.id && held.id && (draft.id < held.id || (draft.id === held.id && !held.lacksEdits))) return false;
    held = { id: draft.id, cells: draft.cells };
    steps = [...steps.filter((step) => !step.isOfDraft), ...draft.cells.map((cell) => ({ ...cell, isOfDraft: true }))];
    return true;
  }

  function tell(...content) {
    notice.replaceChildren(...content);
    notice.classList.toggle("shown", content.length > 0);
  }

  // `shown` is the code that she saw there. The edit is published only if the cell still holds it.
  function addStep(cell, code, shown = cell.dataset.code) {
    const step = { ...placeOf(cell), code, was: "accepted" in headOf(cell).dataset ? shown : null, isOfDraft: keepsDraft() };
    steps.push(step);
    return step;
  }

  function set(cell, code, shown) {
    if (!("code" in cell.dataset)) return;
    addStep(cell, code, shown);
    changed();
  }

  // Leave is no edit: it is booked at once. The page stays, so that she can go on typing.
  async function bookLeave({ nurse, date }) {
    const form = byId("leave-form"), body = new URLSearchParams(new FormData(form));
    for (const [name, value] of Object.entries({ nurse, first_day: date, last_day: date })) body.set(name, value);
    try {
      const response = await fetch(form.getAttribute("action"), { method: "POST", body, keepalive: true, headers: { Accept: "text/html" } });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const messages = page.querySelectorAll("#done, #faults, #refusal, main > .fault[role=status]");
      for (const earlier of document.querySelectorAll("#done, #faults")) earlier.remove();
      tell(...messages);
    } catch {
      tell(element("p", texts.notBooked, "short"));
    }
  }

  function undo() {
    const isOnlyText = typed && !typed.step;
    typed = null;
    if (isOnlyText) return redraw();
    const cell = steps.length ? cellAt(steps.pop()) : null;
    changed();
    if (cell) moveTo(cell);
  }

  function moveTo(cell, withFocus = true) {
    grid().querySelector("td[tabindex]")?.removeAttribute("tabindex");
    cell.tabIndex = 0;
    current = placeOf(cell);
    if (!withFocus) return;
    cell.focus({ preventScroll: true });
    cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  function endSwap() {
    swapFrom = null;
    swapBar.hidden = true;
    grid()?.querySelector(".chosen")?.classList.remove("chosen");
  }

  function choose(cell) {
    endTyping();
    moveTo(cell);
    if (!("code" in cell.dataset)) return;
    if (swapFrom) {
      const fields = { ...swapFrom, colleague: current.nurse, other_date: current.date };
      for (const [name, value] of Object.entries(fields)) byId("swap-form").elements[name].value = value;
      return current.nurse === swapFrom.nurse ? endSwap() : byId("swap-form").submit();
    }
    const head = headOf(cell).dataset, sickness = menu.querySelector("form").elements, box = cell.getBoundingClientRect();
    byId("cell-title").textContent = `${nameOf(cell)}, ${head.day}`;
    menuShowed = cell.dataset.code;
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
    panelOfCell = form.closest("details");
    form.elements[action === "worked" ? "shift" : "start"].focus();
  }

  const shiftCodes = [...tones.keys()].filter(Boolean);
  const allCodes = [...new Set([...shiftCodes, LEAVE])];
  const codesStarting = (text) => allCodes.filter((code) => code.toUpperCase().startsWith(text.toUpperCase()));
  const shiftFor = (text) => shiftCodes.find((code) => code === text) ?? shiftCodes.find((code) => code.toUpperCase() === text.toUpperCase());
  const meansLeave = (text) => text.toUpperCase() === LEAVE && !shiftFor(text);

  function tellUnknown(text) {
    tell(element("p", filled(texts.unknownCode, { text: text.toUpperCase(), codes: allCodes.join(", ") }), "short"));
  }

  function startTyping(cell) {
    const place = placeOf(cell), edit = draftCells().find((step) => isSamePlace(step, place));
    typed = { ...place, text: "", step: null, shown: cell.dataset.code, before: edit ? edit.code ?? "" : cell.dataset.code };
  }

  // All keys up to leaving the cell make one code, however slowly they come. Only a whole code enters a shift.
  function type(cell, text) {
    if (typed.isBooked) return;
    const earlier = typed.step, code = shiftFor(text), isEditable = "code" in cell.dataset;
    if (steps.includes(earlier)) steps.splice(steps.indexOf(earlier), 1); // L and then D is one change, to LD
    else if (earlier && isEditable) addStep(cell, typed.before, typed.shown); // a colleague's save has taken it in
    Object.assign(typed, { text, step: code && isEditable ? addStep(cell, code, typed.shown) : null });
    const hasChanged = earlier || typed.step, candidates = codesStarting(text);
    if (candidates.length) tell();
    else tellUnknown(text);
    if (meansLeave(text) && candidates.length === 1) {
      typed.isBooked = true;
      bookLeave(typed);
    }
    if (!text) typed = null;
    if (hasChanged) changed();
    else redraw();
  }

  function endTyping() {
    const ended = typed;
    typed = null;
    if (!ended || ended.step || ended.isBooked) return;
    if (meansLeave(ended.text)) bookLeave(ended);
    else if (!shiftFor(ended.text)) tellUnknown(ended.text);
    redraw();
  }

  function press(event, cell) {
    const { key } = event;
    if (key in STEPS) {
      endTyping();
      const [down, right] = STEPS[key], row = grid().tBodies[0].rows[cell.parentElement.sectionRowIndex + down];
      const next = row?.cells[cell.cellIndex + right];
      if (next?.matches("td:not(.sum)")) moveTo(next);
    } else if (key === "Enter" || key === " ") {
      if (typed) endTyping();
      else choose(cell);
    } else if (key === "Backspace" && typed && !typed.isBooked) {
      type(cell, typed.text.slice(0, -1));
    } else if (key === "Delete" || key === "Backspace" || (key === "-" && !typed)) {
      typed = null;
      set(cell, "");
    } else if (key.length === 1 && (typed || "code" in cell.dataset)) {
      if (!typed) startTyping(cell);
      type(cell, typed.text + key);
    } else return;
    event.preventDefault();
  }

  function escape(event) {
    if (typed && cellAt(typed)) type(cellAt(typed), "");
    typed = null;
    const isInDock = byId("dock").contains(event.target), leavesPanel = panelOfCell?.contains(event.target);
    panelOfCell = null;
    endSwap();
    tell();
    if ((isInDock || leavesPanel) && current && cellAt(current)) moveTo(cellAt(current));
  }

  function settleClashes(keepsMine) {
    const clashOf = (step) => clashes.find((clash) => isSamePlace(clash, step));
    if (keepsMine) steps = steps.map((step) => (clashOf(step) ? { ...step, was: clashOf(step).theirs } : step));
    else steps = steps.filter((step) => !clashOf(step));
    byId("clash").hidden = true;
    changed();
    if (cellAt(clashes[0])) moveTo(cellAt(clashes[0]));
  }

  const cellOf = (event) => event.target.closest?.(".grid tr[data-nurse] td:not(.sum)");

  addEventListener("click", (event) => cellOf(event) && choose(cellOf(event)));
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") escape(event);
    const isCommand = event.ctrlKey || event.metaKey;
    if (isCommand && event.key === "z" && !event.target.matches(FIELDS)) undo();
    else if (!isCommand && cellOf(event)) press(event, cellOf(event));
  });
  addEventListener("focusin", (event) => {
    const cell = cellOf(event);
    if (typed && !(cell && isSamePlace(placeOf(cell), typed))) endTyping();
    if (cell) current = placeOf(cell);
  });
  menu.addEventListener("click", (event) => {
    const button = event.target.closest("button[type=button]"), cell = cellAt(current);
    if (!button && event.target !== menu) return;
    menu.close();
    if (!cell) return;
    moveTo(cell);
    if (button?.matches("[data-set]")) set(cell, button.dataset.set, menuShowed);
    if (button?.id === "book-leave") bookLeave(current);
    if (button?.dataset.panel) {
      event.stopPropagation(); // a click outside a panel closes it
      openPanel(button.dataset.panel, cell);
    }
    if (button?.id === "start-swap") {
      swapFrom = current;
      cell.classList.add("chosen");
      swapBar.hidden = false;
      swapBar.firstElementChild.textContent = filled(texts.chooseColleague, { name: nameOf(cell) });
    }
  });
  swapBar.querySelector("button").addEventListener("click", endSwap);
  byId("undo").addEventListener("click", undo);
  byId("overtime").addEventListener("change", changed);
  byId("discard").addEventListener("click", () => {
    steps = [];
    changed();
    if (current && cellAt(current)) moveTo(cellAt(current));
  });
  byId("keep-mine").addEventListener("click", () => settleClashes(true));
  byId("keep-theirs").addEventListener("click", () => settleClashes(false));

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
      // If somebody has changed one of the cells since, the check shows both values and nothing is published.
      // Nor is anything published unasked while she has other edits.
      const hasOtherEdits = draftCells().length > 0;
      steps = [...steps, ...kept.reverse];
      publishesOnceChecked = !hasOtherEdits && draftCells().length > 0;
      undoPublished.hidden = true;
      redraw();
    });
  }

  function takeGrid(withFocus) {
    originals = new Map();
    const cell = (current && cellAt(current)) || grid()?.querySelector("tbody td");
    if (cell) moveTo(cell, false);
    if (withFocus) cell?.focus({ preventScroll: true });
    if (swapFrom) cellAt(swapFrom)?.classList.add("chosen");
    takeDraft();
    redraw();
  }
  addEventListener("refreshed", (event) => takeGrid(event.detail.hadFocus));
  takeGrid(false);
}
