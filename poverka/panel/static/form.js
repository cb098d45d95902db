// A passport's form. Each control writes straight into `holder[key]`.
"use strict";

const blankOf = (node) => (node.kind === "group" ? {} : "");

function textControl(node, holder, key, sample, changed) {
  const example = !sample ? "" : sample.unit ? t("число и единица", "a number and its unit") : `${t("например,", "such as")} ${say(sample)}`;
  return el("input", {
    value: say(holder[key]), autocomplete: "off",
    placeholder: node.kind === "day" ? "31.12.2027" : example,
    oninput: (event) => { holder[key] = event.target.value; changed(); },
  });
}

// The number and its unit, which the passport holds as one text.
function quantityControl(node, holder, key, sample, changed) {
  const split = (text) => String(text ?? "").match(/^([-−+\d\s.,]*(?:[eE][-+]?\d+)?)(.*)$/s).slice(1).map((part) => part.trim());
  const plain = (name) => name.normalize("NFKC");
  const known = (name) => node.units.find((unit) => [unit.en, unit.ru].map(plain).includes(plain(name)));
  const local = (number) => t(number.replace(".", ","), number);
  const [number, unit] = split(holder[key]), [sampleNumber, sampleUnit] = split(sample?.unit ?? sample);
  const chosen = known(unit || sampleUnit) ?? (unit ? null : node.units[0]);
  const write = () => {
    const typed = input.value.trim();
    holder[key] = typed && (split(typed)[1] ? typed : `${typed} ${select.value}`);
    changed();
  };
  const input = el("input", {
    value: chosen ? local(number) : holder[key], autocomplete: "off", oninput: write,
    placeholder: sampleNumber && `${t("например,", "such as")} ${local(sampleNumber)}`,
  });
  const select = el("select", { onchange: write, "aria-label": t("единица", "unit") },
    node.units.map((each) => el("option", { value: each.en, selected: each === chosen }, say(each))));
  return el("span.pair", {}, input, select);
}

function choiceControl(choices, holder, key, changed) {
  return el("select", { onchange: (event) => { holder[key] = choices[event.target.selectedIndex - 1]?.value; changed(); } },
    el("option", {}, "—"),
    choices.map((choice) => el("option", { selected: choice.value === holder[key] }, say(choice.label))));
}

function listControl(node, holder, key, path, sample, form) {
  const items = Array.isArray(holder[key]) ? holder[key] : (holder[key] = [...node.default ?? []]);
  if (node.item.kind === "choice") {
    return el("span.row", {}, node.item.choices.map(({ value, label }) => el("label.tick", {},
      el("input", { type: "checkbox", checked: items.includes(value), onchange: (event) => {
        if (event.target.checked) items.push(value); else items.splice(items.indexOf(value), 1);
        form.changed();
      } }), say(label))));
  }
  while (items.length < (node.length ?? 0)) items.push(blankOf(node.item));
  const name = (i) => (node.length === 2 ? [t("от", "from"), t("до", "to")][i] : `${i + 1}`);
  return [
    items.map((_, i) => el(`div.item.${node.length ? "" : "wide"}`, {},
      passportField({ ...node.item, required: true, label: name(i) }, items, i, `${path}.${i}`, sample?.[i] ?? sample?.[0], form),
      !node.length && button("plain.small", t("Убрать", "Remove"), () => { items.splice(i, 1); form.reshaped(); }))),
    !node.length && button("plain.small", t("+ Добавить", "+ Add"), () => { items.push(blankOf(node.item)); form.reshaped(); })];
}

function formFields(node, values, path, sample, form) {
  const fields = node.fields ?? Object.keys({ ...node.names, ...values }).map((name) => ({ kind: "text", name, label: node.names[name] ?? name }));
  // A key that the model does not know is shown too, so that it can be cleared.
  const strays = Object.keys(values).filter((name) => !fields.some((field) => field.name === name));
  const isBlock = (field) => ["group", "table"].includes(field.kind) || (field.kind === "list" && field.item.kind !== "choice");
  const rank = (field) => (form.first?.includes(field.name) ? form.first.indexOf(field.name) - form.first.length : !isBlock(field) ? 0 : field.required ? 1 : 2);
  return [...fields, ...strays.map((name) => ({ kind: "text", name, label: name }))]
    .filter((field) => !form.hidden?.includes(path ? `${path}.${field.name}` : field.name))
    .sort((a, b) => rank(a) - rank(b))
    .map((field) => passportField(field, values, field.name, path ? `${path}.${field.name}` : field.name, sample?.[field.name], form));
}

function passportField(node, holder, key, path, sample, form) {
  const cause = form.faults[path];
  const fault = cause && el("strong.fault", { role: "alert" }, capital(say(cause)));
  const label = [say(node.label), node.required && typeof key === "string" && el("em", {}, " *")];
  const block = (legend, ...content) => el(`fieldset.${cause ? "faulty" : ""}`, { "data-path": path }, el("legend", {}, legend), fault, content);
  if (node.kind === "group" || node.kind === "table") {
    const optional = node.kind === "group" && !node.required;
    if (!optional) holder[key] ||= {};
    const toggle = (event) => {
      if (event.target.checked) holder[key] = form.setAside[path] ?? {};
      else { form.setAside[path] = holder[key]; delete holder[key]; }
      form.reshaped();
    };
    const inner = holder[key] && formFields(node, holder[key], path, sample, form);
    if (node.kind === "group" && !optional && !inner.length) return null;
    return block(optional ? el("label.tick", {}, el("input", { type: "checkbox", name: path, checked: !!holder[key], onchange: toggle }), label) : label, inner);
  }
  if (node.kind === "list") {
    const control = listControl(node, holder, key, path, sample, form);
    return node.item.kind === "choice" ? el("div.field", { role: "group" }, el("span", {}, label), control, fault) : block(label, control);
  }
  const changed = () => form.changed(path);
  const flags = [{ value: true, label: t("да", "yes") }, { value: false, label: t("нет", "no") }];
  const control = node.kind === "choice" || node.kind === "flag" ? choiceControl(node.choices ?? flags, holder, key, changed)
    : (node.units?.length ? quantityControl : textControl)(node, holder, key, sample, changed);
  (control.querySelector("input") ?? control).name = path;
  return el(`label.field.${cause ? "faulty" : ""}`, { "data-path": path }, el("span", {}, label), control, fault);
}
