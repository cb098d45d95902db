// A correction, and declaring a run mistaken. Neither can be undone.
"use strict";

function amendmentForm(id, each, warning, fields, who, action, send) {
  const input = (name, value) => el("input", { name, value, required: true, maxLength: 2000, autocomplete: "off" });
  const by = input("by", recall("verifier", "")), reason = input("reason", ""), refusal = el("div.stack");
  const submit = el("button.main", { id: "declare" }, action);
  const onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    const trouble = await send({ folder: each.folder, by: by.value, reason: reason.value });
    submit.disabled = false;
    if (trouble) fill(refusal, badNotice(trouble));
  };
  // Enter in a field must not do what cannot be undone.
  const onkeydown = (event) => { if (event.key === "Enter" && event.target.matches("input")) event.preventDefault(); };
  return el("form.card.stack", { id, onsubmit, onkeydown },
    el("h2", {}, `${unitName(each)}, ${t("протокол", "protocol")} ${each.number ?? each.id}`), el("p.notice.warn", {}, warning), fields,
    el("fieldset", {}, el("legend", {}, t("Основание", "Grounds")), labelled(t("Причина", "Reason"), reason), labelled(who, by)), refusal,
    el("div.row", {}, button("plain", t("Отмена", "Cancel"), () => goToArchive("papers", each.folder)), submit));
}

async function openMistaken(body, folder) {
  const view = await loadInto(body, "/api/paperwork", { folder });
  if (!view) return;
  const send = async (grounds) => {
    const reply = await api("/api/mistaken", grounds);
    return reply.ok ? goToArchive("papers", folder) : refusalOf(reply);
  };
  fill(body, amendmentForm("mistaken", view.run,
    [t("Ошибочная поверка останется в архиве, но по ней нельзя будет выдать свидетельство или выгрузить её в «Аршин». Отменить это нельзя.",
      "A mistaken run stays in the archive, but gets no certificate and no export to Arshin. This cannot be undone."), registerWarning(view.run)],
    null, t("Кто объявляет", "Declared by"), t("Объявить ошибочной", "Declare it mistaken"), send));
}

const registerWarning = (each) => each.register_number
  && t(` Запись № ${each.register_number} в «Аршине» сама не изменится.`, ` Its entry No. ${each.register_number} in Arshin will not change by itself.`);

// The English wording has a field only where the protocol has one of its own.
function clericalInputs({ name, label, value, bilingual }) {
  const [ru, en] = bilingual ? [value?.ru ?? "", value?.en ?? ""] : [`${value ?? ""}`, ""];
  const input = (suffix, text) => el("input", { name: name + suffix, defaultValue: text, maxLength: 2000, autocomplete: "off",
    oninput: ({ target }) => target.classList.toggle("amended", target.value !== text) });
  return { name, label, russian: input("", ru), english: bilingual && en !== ru ? input("-en", en) : null };
}

async function openCorrection(body, folder) {
  const view = await loadInto(body, "/api/paperwork", { folder }), form = view && await loadInto(body, "/api/correct", { folder });
  if (!form) return;
  const inputs = form.fields.map(clericalInputs);
  const send = async (grounds) => {
    const changed = inputs.filter(({ russian, english }) => [russian, english].some((input) => input && input.value.trim() !== input.defaultValue.trim()));
    if (!changed.length) return t("Вы не изменили ни одного поля.", "You have changed no field.");
    const values = Object.fromEntries(changed.map(({ name, russian, english }) => [name, { ru: russian.value, en: english?.value }]));
    const reply = await api("/api/correct", { ...grounds, values });
    return reply.ok ? goToArchive("papers", reply.data.folder, reply.data.warnings) : refusalOf(reply);
  };
  fill(body, amendmentForm("correction", view.run,
    [t("Появится новый протокол с новым номером, а прежний останется в архиве как заменённый. Показания, даты, модель и заводской номер исправить нельзя.",
      "A new protocol with a new number is made, and the old one stays as replaced. Readings, dates, the model and the serial number cannot be corrected."), registerWarning(view.run)],
    el("div.fields", {}, inputs.map(({ label, russian, english }) => [labelled(say(label), russian),
      english && labelled(say(label) + t(", по-английски", ", in English"), english)])),
    t("Кто исправляет", "Corrected by"), t("Выпустить исправленный протокол", "Issue the corrected protocol"), send));
}
