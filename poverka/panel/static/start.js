// The start page: the station, the procedure and the passports. The draft outlives a reload.
"use strict";

const MOST_UNITS = 16;
const draft = recall("draft", { station: "", procedure: "", simulate: false, speed: 0, units: {} });
const start = { laboratory: null, forms: {}, shown: 0, faults: [], files: {}, refusal: null, busy: false, setAside: new WeakMap() };
const chosenStation = () => start.laboratory.stations.find((each) => each.name === draft.station);
// A real bench has drafts and forms of its own, so that nothing of a simulation can reach it.
const onlySimulated = () => !!(draft.simulate || chosenStation()?.simulated);
const benchKind = () => (onlySimulated() ? "simulated" : "real");
const formKey = () => `${draft.procedure}/${benchKind()}`;
const unitsOfDraft = () => (draft.units[formKey()] ??= [{}]);
const focusFault = () => ($("start").querySelector(".faulty input, .faulty select") ?? $("refusal")).focus();

async function openStart() {
  const reply = await api("/api/laboratory");
  if (!reply.ok) return fill($("start"), el("p.notice.bad", {}, say(refusalOf(reply))));
  start.laboratory = reply.data;
  readiness.bench = null;
  const real = reply.data.stations.filter((each) => !each.simulated && !each.fault);
  if (!draft.station && real.length === 1) draft.station = real[0].name;
  await loadForm();
}

async function loadForm() {
  const name = draft.procedure, key = formKey();
  if (start.laboratory.procedures.some((each) => each.name === name)) {
    const reply = await api(`/api/form/${encodeURIComponent(name)}?bench=${benchKind()}`);
    if (reply.ok) start.forms[key] = reply.data; else start.refusal = refusalOf(reply);
  }
  drawStart();
}

async function pickPassport(key) {
  const reply = await api(`/api/form/${[draft.procedure, ...key.split("/")].map(encodeURIComponent).join("/")}?bench=${benchKind()}`);
  if (reply.ok) return takePassport(reply.data);
  start.refusal = refusalOf(reply);
  drawStart();
}

function fileControl(key, label, accept) {
  const onchange = (event) => {
    const [file] = event.target.files, reader = new FileReader();
    reader.onload = () => { start.files[key] = { name: file.name, content: reader.result.split(",")[1] ?? "" }; drawStart(); };
    const most = start.laboratory.largest_file, size = most / 2 ** 20;
    if (!file) return;
    start.refusal = file.size <= most ? null : {
      ru: `Файл ${file.name} больше ${size} МБ; проверьте, тот ли это файл.`,
      en: `The file ${file.name} is larger than ${size} MB; check that it is the right one.` };
    if (!start.refusal) return reader.readAsDataURL(file);
    drawStart();
    $("refusal").focus();
  };
  if (!start.files[key]) return el("label.button.plain.small", {}, label, el("input.unseen", { type: "file", name: key, accept, onchange }));
  return button("plain.small", `${start.files[key].name} ✕`, () => { delete start.files[key]; drawStart(); }, { title: t("Убрать", "Remove") });
}

async function begin(event, simulated) {
  event.preventDefault();
  if (start.busy) return;
  start.busy = true;
  $("begin").textContent = t("Запускаем…", "Starting…");
  const reply = await api("/api/start", {
    station: draft.station, procedure: draft.procedure, language, units: unitsOfDraft().map(asSent), ...start.files,
    simulate: draft.simulate, speed: simulated ? draft.speed : 0,
  });
  start.busy = false;
  start.faults = reply.data.faults ?? [];
  start.refusal = reply.ok ? null : !reply.data.faults ? refusalOf(reply)
    : { ru: "Исправьте поля, отмеченные красным.", en: "Mend the fields that are marked in red." };
  if (reply.ok) {
    // Readings are one unit's. They are never there for the next, even after a refusal.
    delete start.files.readings;
    for (const unit of unitsOfDraft()) unit.filled_for = unit.serial;
    remember("draft", draft);
    return refresh();
  }
  if (reply.data.faults) start.shown = start.faults.findIndex((faults) => Object.keys(faults).length);
  drawStart();
  focusFault();
}

// The next unit is like this one, but its serial numbers are its own.
const withoutSerials = (key, value) => (key.endsWith("serial") ? "" : key === "filled_for" ? undefined : value);

function unitTabs(units) {
  const change = (action) => () => { action(); drawStart(); };
  const add = () => { start.shown = units.push(JSON.parse(JSON.stringify(units[start.shown], withoutSerials))) - 1; };
  const remove = () => { units.splice(start.shown, 1); start.faults.splice(start.shown, 1); start.shown = 0; };
  return [
    units.length > 1 && units.map((unit, i) => button(`plain.small.${Object.keys(start.faults[i] ?? {}).length ? "faulty" : ""}`,
      `${i + 1}. ${unit.serial || "…"}`, change(() => { start.shown = i; }), { "aria-pressed": i === start.shown, id: `unit-${i}` })),
    units.length < MOST_UNITS && button("plain.small", t("+ Ещё прибор в партию", "+ Another unit in the batch"), change(add), { id: "add-unit" }),
    units.length > 1 && button("plain.small", t("Убрать этот прибор", "Remove this unit"), change(remove))];
}

// Keys of the draft that are no fields of the form. `filled_for` is whose values it holds.
const NO_FIELDS = ["example", "started_from", "to_check", "filled_for"];
const asSent = ({ filled_for, ...unit }) => unit;

function takePassport(passport) {
  unitsOfDraft()[start.shown] = { ...passport, filled_for: passport.serial };
  Object.assign(start, { refusal: null, faults: [] });
  drawStart();
}

function passportPicker(passports) {
  const kinds = [["saved/", t("Сохранённые", "Saved")], ["simulated/", t("Из имитаций", "From simulations")], ["example/", t("Примеры", "Examples")]];
  return passports.length > 0 && el("select.small", { id: "pick", "aria-label": t("Готовый паспорт", "A saved passport"), onchange: (event) => pickPassport(event.target.value) },
    el("option", { disabled: true, selected: true }, t("Взять готовый паспорт…", "Take a saved passport…")),
    kinds.map(([kind, label]) => {
      const keys = passports.filter((key) => key.startsWith(kind));
      return keys.length > 0 && el("optgroup", { label }, keys.map((key) => el("option", { value: key }, key.slice(kind.length))));
    }));
}

async function saveTemplate() {
  const reply = await api("/api/template", { station: draft.station, procedure: draft.procedure, language, unit: asSent(unitsOfDraft()[start.shown]) });
  start.faults = [];
  start.faults[start.shown] = reply.data.faults ?? {};
  start.refusal = reply.ok ? null : !reply.data.faults ? refusalOf(reply)
    : { ru: "Таблица строится по паспорту: исправьте поля, отмеченные красным.", en: "The workbook is made from the passport: mend the fields that are marked in red." };
  drawStart();
  if (!reply.ok) return focusFault();
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(reply.data.content), (byte) => byte.charCodeAt(0))]));
  el("a", { href, download: reply.data.name }).click();
}

function passportCard(procedure, { form, passports, sample, types, changeable }) {
  const units = unitsOfDraft(), unit = units[start.shown], faults = start.faults[start.shown] ?? {};
  if (!start.setAside.has(unit)) start.setAside.set(unit, {});
  const notes = el("div.notes", {}), lastVisit = el("div.wide", {});
  const serialChanged = () => {
    if (unit.example) { delete unit.example; $("example").remove(); }
    if (units.length > 1) $(`unit-${start.shown}`).textContent = `${start.shown + 1}. ${unit.serial}`;
    if (unit.filled_for && !onlySimulated()) {
      // Another unit is being typed over this one.
      unit.to_check = changeable.filter((path) => valueAt(unit, path) !== "");
      card.querySelectorAll(".checked-today").forEach((tick) => { tick.checked = false; });
      delete unit.filled_for;
      frameCarried(card, unit, notes);
      if (!$("carried")) lastVisit.after(el("div.wide", {}, carriedNotice(unit)));
    }
    offerLastVisit(unit, lastVisit, takePassport);
  };
  const changed = (path) => {
    if (path === "serial") serialChanged(); else markChecked(unit, path);
    remember("draft", draft);
  };
  const reshaped = () => { start.faults[start.shown] = {}; drawStart(); };
  const type = typeOf(unit, types), hidden = [...NO_FIELDS, ...type ? pathsGivenBy(type, unit, types) : []];
  const fields = el("div.fields", {}, formFields(form, unit, "", sample,
    { faults, changed, reshaped, hidden, first: ["serial", "model", "owner"], setAside: start.setAside.get(unit) }));
  fields.insertBefore(lastVisit, fields.children[3] ?? null);
  const byHand = !start.files.table;
  const card = el("section.card", {}, el("h2", {}, t("3. Паспорт прибора", "3. The unit's passport")),
    el("div.row", {},
      byHand && passportPicker(passports),
      byHand && procedure.batches && unitTabs(units),
      fileControl("table", t("Из файла или таблицы…", "From a file or a table…"), ".csv,.xlsx,.toml")),
    byHand && [
      unit.example && el("p.notice.warn", { id: "example" }, t("Это пример, он годится только для имитации. Для своего прибора измените номер и сверьте каждое поле.",
        "This is an example, for simulation only. For your own unit, change the serial number and check every field.")),
      carriedNotice(unit), notes, typeFields(unit, types, faults, reshaped), fields]);
  const placed = new Set([...card.querySelectorAll("[data-path]")].map((each) => each.dataset.path));
  fill(notes, Object.entries(faults).filter(([path]) => !placed.has(path)).map(([path, cause]) => el("p.notice.bad", {}, path && `${path}: `, capital(say(cause)))));
  if (byHand) { frameCarried(card, unit, notes); offerLastVisit(unit, lastVisit, takePassport); }
  return card;
}

const readingsCard = (procedure) => el("section.card", {}, el("h2", {}, t("4. Показания из файла, если они записаны заранее", "4. Readings from a file, if they are logged beforehand")),
  el("div.row", {},
    procedure.has_template && !start.files.table && button("plain.small", t("Скачать пустую таблицу", "Download the empty workbook"), saveTemplate, { id: "template" }),
    fileControl("readings", t("Файл показаний…", "A file of readings…"), "")));

// A real passport may go into a rehearsal, but nothing comes back from one.
function simulateIt(yes) {
  const real = unitsOfDraft();
  draft.simulate = yes;
  if (yes && real[0].serial && !unitsOfDraft()[0].serial) draft.units[formKey()] = structuredClone(real);
}

function lackNotice({ name }, roles) {
  const listed = roles.map(say).join("; ");
  return el("p.notice.warn", { id: "lacks", role: "alert" }, t(
    `На стенде ${name} не назначены приборы: ${listed}. Выберите другой стенд или впишите их в [roles] его файла.`,
    `The station ${name} has no instrument for: ${listed}. Choose another station, or add them to [roles] in its file.`));
}

function drawStart() {
  if (!start.laboratory) return;
  const { stations, procedures } = start.laboratory;
  const station = chosenStation();
  const procedure = procedures.find((each) => each.name === draft.procedure);
  const simulated = onlySimulated(), form = start.forms[formKey()];
  const option = (kind, name, title, note, then) => el("label.option", {},
    el("input", { type: "radio", name: kind, id: `${kind}-${name}`, checked: draft[kind] === name, onchange: () => { draft[kind] = name; then(); } }),
    el("span", {}, el("b", {}, title), el("small", {}, note)));
  const lacking = (each) => station?.lacks?.[each.name] ?? [];
  const about = (each) => [`${say(each.title)}, ${each.methodology}`,
    lacking(each).length > 0 && el("small.lacking", {}, t("На этом стенде не хватает приборов", "This station lacks instruments for it"))];
  const shownKey = formKey();
  const anotherChoice = () => {
    if (formKey() !== shownKey) Object.assign(start, { shown: 0, faults: [], files: {}, refusal: null });
    drawStart();
    if (formKey() !== shownKey) loadForm();
  };
  const realFirst = [...stations].sort((a, b) => a.simulated - b.simulated);
  const speeds = [[0, t("без ожидания", "with no waiting")], [600, "× 600"], [60, "× 60"], [1, t("как на стенде", "as on a bench")]];
  const focused = document.activeElement;
  // Enter in a field must not set the bench going.
  const onkeydown = (event) => { if (event.key === "Enter" && event.target.matches("input:not([type=file])")) event.preventDefault(); };
  fill($("start"), el("form", { onsubmit: (event) => begin(event, simulated), onkeydown },
    start.refusal && el("p.notice.bad", { id: "refusal", role: "alert", tabIndex: -1 }, capital(say(start.refusal))),
    el("section.card", {}, el("h2", {}, t("1. Стенд", "1. Station")),
      el("div.options", {}, realFirst.map((each) => option("station", each.name, each.name,
        each.fault ? t("ошибка в файле", "a faulty file") : each.simulated ? t("имитация", "simulated") : t("настоящий стенд", "a real bench"), anotherChoice))),
      station?.fault && el("p.notice.bad", {}, say(station.fault)),
      station && !station.fault && [readinessBox(station, draft.simulate), withdrawnNotice(station.withdrawn), dueNotice(station.due)],
      el("div.row", {},
        station && (!station.simulated || draft.simulate) && el("label.tick", {}, el("input", { type: "checkbox", id: "simulate", checked: draft.simulate,
          onchange: (event) => { simulateIt(event.target.checked); anotherChoice(); } }), t("Только имитация", "Simulate it")),
        simulated && el("label.tick", {}, t("Скорость имитации", "Speed of the simulation"),
          el("select.small", { id: "speed", onchange: (event) => { draft.speed = Number(event.target.value); remember("draft", draft); } },
            speeds.map(([value, name]) => el("option", { value, selected: value === draft.speed }, name)))))),
    el("section.card", {}, el("h2", {}, t("2. Что поверяем", "2. Procedure")),
      el("div.options", {}, procedures.map((each) => option("procedure", each.name, each.model, about(each), anotherChoice))),
      procedure && lacking(procedure).length > 0 && lackNotice(station, lacking(procedure))),
    procedure && form && [passportCard(procedure, form), procedure.takes_readings && readingsCard(procedure),
      el("button.main.large", { id: "begin" }, t("Начать поверку", "Start the verification"))]));
  ($(focused.id) ?? document.getElementsByName(focused.name)[0])?.focus({ preventScroll: true });
  remember("draft", draft);
}
