// The form for what a record lacks. Each answer is kept in the archive as soon as its field is left.
"use strict";

let blanksBeingKept = Promise.resolve();
// What is typed but not kept yet, or was refused.
const unkeptTexts = recall("unkept", {});
const blankKey = (blank) => JSON.stringify([blank.shared || blank.folder, blank.subject, blank.name]);

function blankField(blank, afterKeeping = () => {}) {
  const key = blankKey(blank), note = el("small", { role: "status" }, say(blank.hint));
  const control = blank.choices.length
    ? el("select", {}, [["", "—"], ...blank.choices].map(([value, name]) => el("option", { value }, say(name))))
    : el("input", { type: blank.name === "valid_until" ? "date" : "text", maxLength: blank.longest, autocomplete: "off" });
  const isAlternative = blank.lacking && blank.scope === "standard" && blank.name === "type_approval";
  const label = isAlternative ? t("…или ", "…or its ") + say(blank.label).toLowerCase() : [say(blank.label), blank.lacking && el("em", {}, " *")];
  const field = labelled(label, control, note);
  const keep = async () => {
    const text = control.value, { folder, subject, name } = blank;
    if (text === blank.text && !field.matches(".faulty")) return;
    const reply = await api("/api/paperwork", { folder, subject, name, text });
    field.classList.toggle("faulty", !reply.ok);
    note.className = reply.ok ? "fit" : "fault";
    note.textContent = reply.ok ? t("✓ сохранено", "✓ saved") : capital(say(refusalOf(reply)));
    if (!reply.ok) return;
    blank.text = text;
    if (unkeptTexts[key] === text) delete unkeptTexts[key];
    remember("unkept", unkeptTexts);
    await afterKeeping(blank);
  };
  Object.assign(control, {
    name: blank.name, value: unkeptTexts[key] ?? blank.text,
    oninput: () => {
      if (control.value === blank.text) delete unkeptTexts[key]; else unkeptTexts[key] = control.value;
      remember("unkept", unkeptTexts);
    },
    onchange: () => { blanksBeingKept = blanksBeingKept.then(keep, keep); },
    onkeydown: (event) => { if (event.key === "Enter") control.onchange(); },
  });
  // It may be half typed, so it is kept only on the verifier's word.
  if (control.value !== blank.text) {
    field.classList.add("faulty");
    Object.assign(note, { className: "fault", textContent: t("Не сохранено: проверьте и нажмите Enter", "Not saved: check it and press Enter") });
  }
  return field;
}

function blankGroups(blanks, afterKeeping) {
  const groups = new Map();
  for (const blank of blanks) {
    const key = JSON.stringify([blank.shared || blank.folder, blank.subject]);
    groups.set(key, [...groups.get(key) ?? [], blank]);
  }
  const reach = { laboratory: t("для всех её поверок", "for all its verifications"),
    standard: t("для всех поверок с этим эталоном", "for every verification with this standard"),
    type: t("для всех приборов этого типа", "for every unit of this type") };
  return [...groups.values()].map((group) => el("fieldset", {},
    el("legend", {}, capital(say(group[0].title)), group[0].shared && el("span.quiet", {}, t(" — один раз ", ": once, "), reach[group[0].scope])),
    group.map((blank) => blankField(blank, afterKeeping))));
}

// What is missing stands in the open; what was entered before, or may stay empty, is folded away.
function blanksForm(blanks, afterKeeping) {
  const fold = (title, some) => some.length > 0 && el("details", { open: some.some((blank) => blankKey(blank) in unkeptTexts) },
    el("summary", {}, `${title}: ${some.length}`), blankGroups(some, afterKeeping));
  const others = blanks.filter((blank) => !blank.lacking);
  return el("div.stack.blanks", {},
    blankGroups(blanks.filter((blank) => blank.lacking), afterKeeping),
    fold(t("Введено ранее, можно изменить", "Entered earlier, and can be changed"), others.filter((blank) => blank.text)),
    fold(t("Прочие сведения", "Other details"), others.filter((blank) => !blank.text)));
}

// False if a field on the page holds an answer that was refused.
async function allBlanksKept() {
  await blanksBeingKept;
  const faulty = $("archive").querySelector(".field.faulty");
  faulty?.closest("details")?.setAttribute("open", "");
  faulty?.querySelector("input, select").focus();
  return !faulty;
}
