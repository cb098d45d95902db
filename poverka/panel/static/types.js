// A unit's type: picking it, entering it, and which fields of the passport it fills.
"use strict";

const valueAt = (holder, path) => path.split(".").reduce((inner, key) => inner?.[key], holder) ?? "";

function setAt(holder, path, value) {
  const keys = path.split("."), last = keys.pop();
  const inner = keys.reduce((table, key) => (value === "" ? table?.[key] : (table[key] ||= {})), holder);
  if (value === "") delete inner?.[last]; else inner[last] = value;
}

const plainNumber = (typed) => String(typed ?? "").replace(/[\s№]/g, "").replace(/[‐‑–—−]/g, "-").toLowerCase();
const typeOf = (unit, types) => !unit.example && types.known.find((each) => plainNumber(each.type_approval) === plainNumber(unit.type_approval));
const blankOr = (stated, approved) => stated === "" || String(stated) === String(approved);
const COMMON = ["model", "interval_months", "mark_place"], AS_STANDARD = ["rank", "scheme", "primary_standard"].map((key) => `as_standard.${key}`);

function versionOf(unit, type, types) {
  const fitting = (type.software ?? []).filter((version) => Object.entries(version).every(([part, value]) => blankOr(valueAt(unit, types.software[part]), value)));
  return fitting.length === 1 && fitting[0];
}

// A field that differs from the type stays in the form, so that it can be mended.
function pathsGivenBy(type, unit, types) {
  const version = versionOf(unit, type, types);
  const common = ["type_approval", ...COMMON, ...AS_STANDARD].filter((path) => valueAt(type, path) !== "" && (path === "type_approval" || blankOr(valueAt(unit, path), valueAt(type, path))));
  const software = Object.entries(types.software).filter(([part, path]) => (version ? part in version : valueAt(unit, path) === "" && type.software?.length));
  return [...common, ...software.map(([, path]) => path)];
}

function versionControl(unit, type, types, faults, reshaped) {
  const chosen = versionOf(unit, type, types), path = types.software.version;
  const onchange = (event) => {
    const picked = type.software[event.target.selectedIndex - 1];
    const twins = type.software.filter((each) => each.version === picked.version).length > 1;
    for (const [part, field] of Object.entries(types.software)) if (part in picked) setAt(unit, field, part === "version" || twins ? picked[part] : "");
    markChecked(unit, path);
    reshaped();
  };
  const blank = valueAt(unit, path) === "", cause = (chosen || blank) && faults[path];
  return el(`label.field.${cause ? "faulty" : ""}`, chosen || blank ? { "data-path": path } : {},
    el("span", {}, t("Версия ПО и её контрольная сумма", "Software version and its checksum"), el("em", {}, " *")),
    el("select", { id: "version", onchange }, el("option", { disabled: true, selected: !chosen }, "—"),
      type.software.map((each) => el("option", { selected: each === chosen }, each.version + (each.checksum ? ` (${each.checksum})` : "")))),
    cause && el("strong.fault", { role: "alert" }, chosen ? capital(say(cause)) : t("Выберите версию этого прибора", "Choose this unit's version")));
}

function typeFields(unit, types, faults, reshaped) {
  const type = typeOf(unit, types);
  const pick = (event) => {
    const next = types.known.find((each) => each.type_approval === event.target.value);
    if (type && next !== type) Object.values(types.software).forEach((path) => setAt(unit, path, ""));
    setAt(unit, "type_approval", event.target.value);
    reshaped();
  };
  const choices = types.form.fields.find((field) => field.name === "mark_place").choices;
  const facts = type && [type.interval_months !== undefined && t(`интервал ${type.interval_months} мес.`, `an interval of ${type.interval_months} months`),
    type.mark_place && t("знак поверки ", "the mark: ") + say(choices.find((each) => each.value === type.mark_place).label), type.note];
  return [types.fault && el("p.notice.bad", {}, say(types.fault)),
    !unit.example && !types.fault && el("div.fields.type", {},
      types.known.length > 0 ? labelled(t("Тип по Госреестру", "Approved type"),
        el("select", { id: "type", onchange: pick }, el("option", { value: "" }, t("— нет в списке", "— not in the list")),
          types.known.map((each) => el("option", { value: each.type_approval, selected: each === type }, [each.type_approval, each.model].filter(Boolean).join(", ")))),
        type && el("small", {}, capital(present(facts).join("; "))))
        : el("p.quiet", {}, t("Внесите данные из описания типа один раз, и их не придётся вводить для каждого прибора.",
          "Enter what the type description says once, and no unit will need it typed again.")),
      type?.software?.length > 0 && versionControl(unit, type, types, faults, reshaped),
      el("div.row", {},
        type && button("plain.small", t("Изменить тип…", "Change the type…"), () => typeDialog(unit, types, type, reshaped), { id: "edit-type" }),
        button("plain.small", t("Внести тип…", "Enter a type…"), () => typeDialog(unit, types, null, reshaped), { id: "new-type" })))];
}

function typeFromPassport(unit, types) {
  const type = {}, version = {};
  for (const path of ["type_approval", ...COMMON, ...AS_STANDARD]) setAt(type, path, valueAt(unit, path));
  for (const [part, path] of Object.entries(types.software)) setAt(version, part, valueAt(unit, path));
  return types.software.version ? { ...type, software: [version] } : type;
}

function typeDialog(unit, types, old, reshaped) {
  // What was typed for a simulation must not become a type, which real units draw on.
  const type = old ? structuredClone(old) : typeFromPassport(typeOf(unit, types) || onlySimulated() ? {} : unit, types);
  if (types.is_standard) type.as_standard ??= {};
  const dialog = el("dialog", { id: "type-form", onclose: () => dialog.remove() });
  const form = { faults: {}, changed() {}, reshaped: () => redraw(), setAside: {} };
  const save = async () => {
    const reply = await api(`/api/types/${encodeURIComponent(draft.procedure)}`, { type, replaces: old?.type_approval ?? "" });
    form.faults = reply.data.faults ?? {};
    if (!reply.ok) return redraw(!reply.data.faults && refusalOf(reply));
    Object.assign(types, reply.data);
    unit.type_approval = type.type_approval.trim();
    dialog.close();
    reshaped();
  };
  const redraw = (refusal) => fill(dialog,
    el("h2", {}, t("Описание типа", "The type description")),
    el("p.quiet", {}, t("Переписывайте с описания типа, а не с дисплея прибора. Эти данные получат все приборы типа на всех стендах; что у них различается, оставьте пустым.",
      "Copy from the type description, never from a unit's display. Every unit of the type gets these, on every bench; leave blank what differs between them.")),
    refusal && el("p.notice.bad", { role: "alert" }, capital(say(refusal))),
    el("div.fields", {}, formFields(types.form, type, "", undefined, form)),
    el("div.row", {}, button("main", t("Сохранить тип", "Save the type"), save, { id: "save-type" }), button("plain", t("Отмена", "Cancel"), () => dialog.close())));
  redraw();
  document.body.append(dialog);
  dialog.showModal();
}
