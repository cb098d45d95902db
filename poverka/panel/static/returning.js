// A unit that has been here before, and the fields that still hold another occasion's values.
"use strict";

const TYPING_MILLISECONDS = 300;
let lookingUp = 0;

function markChecked(unit, path) {
  if (unit.to_check) unit.to_check = unit.to_check.filter((each) => each !== path);
  const frame = [...document.querySelectorAll("#start .carried")].find((each) => each.dataset.carried === path);
  if (frame) frame.querySelector(".checked-today").checked = true;
}

// Each gets a frame and a tick. One that has no field on the page is named in `elsewhere`.
function frameCarried(card, unit, elsewhere) {
  const framed = [...card.querySelectorAll(".carried")].map((each) => each.dataset.carried);
  for (const path of (unit.to_check ?? []).filter((each) => !framed.includes(each))) {
    const field = [...card.querySelectorAll("[data-path]")].find((each) => each.dataset.path === path) ?? elsewhere.appendChild(el("span", {}, path));
    const onchange = (event) => {
      if (event.target.checked) markChecked(unit, path); else unit.to_check.push(path);
      remember("draft", draft);
    };
    const frame = el(`div.carried.${field.matches("fieldset") ? "wide" : ""}`, { "data-carried": path });
    field.replaceWith(frame);
    frame.append(field, el("label.tick", {}, el("input.checked-today", { type: "checkbox", onchange }), t("Сверено сегодня", "Checked today")));
  }
}

const carriedNotice = (unit) => unit.to_check?.length > 0 && el("p.notice.warn", { id: "carried" },
  unit.started_from && t(`Паспорт взят из поверки № ${unit.started_from}. `, `The passport is that of the verification ${unit.started_from}. `),
  t("Жёлтые поля остались от прошлого раза: сверьте их с документами и отметьте.", "The yellow fields are left from last time: compare them with the papers, and tick them."));

function offerLastVisit(unit, place, take) {
  clearTimeout(lookingUp);
  fill(place);
  const serial = String(unit.serial ?? "").trim(), path = `/api/last/${encodeURIComponent(draft.procedure)}`;
  if (!serial || unit.example || (unit.started_from && unit.filled_for === serial)) return;
  lookingUp = setTimeout(async () => {
    const { run, passport } = (await api(`${path}?${new URLSearchParams({ serial })}`)).data;
    if (!run || String(unit.serial).trim() !== serial) return;
    const day = new Date(run.started).toLocaleDateString(language), outcome = verdictName(run.verdict).toLowerCase();
    fill(place, el("div.row", { id: "returning", role: "status" },
      el("span.grow", {}, el("b", {}, t(`${unitName(run)} уже поверяли`, `${unitName(run)} has been here before`)),
        `: ${day}, ${t("протокол №", "protocol No.")} ${run.number ?? "—"}, ${outcome}`),
      button("main.small", t("Взять его паспорт", "Take its passport"), () => take(passport), { id: "take-last" })));
  }, TYPING_MILLISECONDS);
}
