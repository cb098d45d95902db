// Reporting to the state register: the runs of a period, what they lack, the file, and the numbers.
"use strict";

const isoDaysAgo = (days) => new Date(Date.now() - days * 864e5 - new Date().getTimezoneOffset() * 6e4).toISOString().slice(0, 10);
const arshin = { since: isoDaysAgo(60), until: isoDaysAgo(0), ticks: new Map(), options: recall("arshin", { revision: "2020", attach: "standards" }) };
const mayBeSent = (each) => !!each.blanks && !each.problems.length && !each.register_number;
// One that has been in a file before may be in the register already.
const isTicked = (each) => mayBeSent(each) && (arshin.ticks.get(each.folder) ?? !each.exported);
const lacksFacts = (each) => each.blanks.some((blank) => blank.lacking);

function arshinState(each) {
  if (each.problems?.length) return each.problems.map((problem) => el("small.fault", {}, capital(say(problem))));
  if (each.register_number) return el("span.fit", {}, t("внесена", "entered"));
  if (each.left_out) return el("small", {}, capital(say(each.left_out)));
  return [lacksFacts(each) ? el("span.incomplete", {}, t("не хватает сведений", "details are missing")) : !each.exported && t("готова", "ready"),
    each.exported && el("div", {}, t("выгружена ", "exported on "), dayText(each.exported))];
}

function arshinRow(each, ticked) {
  const tick = el("input", { type: "checkbox", checked: isTicked(each), disabled: !mayBeSent(each), "aria-label": unitName(each),
    onchange: async () => { arshin.ticks.set(each.folder, tick.checked); await blanksBeingKept; ticked(); } });
  const state = el("td.wraps", {}, arshinState(each));
  const papers = button("plain.small.papers", t("Документы", "Documents"), async () => await allBlanksKept() && goToArchive("papers", each.folder));
  const number = { folder: each.folder, subject: "run", name: "register_number", text: each.register_number ?? "",
    label: t("Номер записи", "Number of the entry"), longest: 32, choices: [] };
  const numbered = () => {
    each.register_number = number.text.trim();
    if (!each.register_number && !each.blanks) return openArchive();
    Object.assign(tick, { checked: isTicked(each), disabled: !mayBeSent(each) });
    fill(state, arshinState(each));
    ticked();
  };
  return el("tr", {}, el("td", {}, tick), el("td", {}, dayText(each.finished), el("small", {}, each.number), benchNote(each)),
    el("td.wraps", {}, el("b", {}, unitName(each)), el("small", {}, el(`span.${each.verdict}`, {}, each.under_way ? t("Идёт", "Under way") : verdictName(each.verdict)), ", ", say(each.owner))), state,
    el("td.number", {}, each.elsewhere ? each.register_number ?? el("small", {}, t("вносят на её стенде", "entered on its bench"))
      : (each.blanks || each.register_number) && blankField(number, numbered)), el("td", {}, papers));
}

// An answer that several runs share is asked for once. What only one run may want is on its own page.
function blanksOfRuns(runs) {
  const merged = new Map();
  for (const each of runs) {
    for (const blank of each.blanks.map((its) => ({ ...its, folder: each.folder }))) {
      const wanted = blank.shared || blank.lacking || blank.text || blank.name === "as_standard.number";
      if (wanted && blank.name !== "register_number" && !merged.get(blankKey(blank))?.lacking) merged.set(blankKey(blank), blank);
    }
  }
  return [...merged.values()];
}

function openArshin(body) {
  const list = el("div.stack", { id: "arshin-runs" }), progress = el("div.stack"), form = el("div.stack"), outcome = el("div.stack", { id: "arshin-outcome" });
  const asked = () => ({ since: arshin.since, until: arshin.until, benches, ...arshin.options });
  const advice = el("span.quiet");
  let runs = [], reviews = 0;
  const spread = (kept) => {
    for (const each of runs) {
      for (const blank of each.blanks ?? []) if (blankKey({ ...blank, folder: each.folder }) === blankKey(kept)) blank.text = kept.text;
    }
  };
  const drawForm = () => {
    const chosen = runs.filter(isTicked), blanks = blanksOfRuns(chosen);
    make.disabled = !chosen.length;
    fill(advice, chosen.some(lacksFacts) ? t("Сначала заполните форму под таблицей.", "First fill in the form below the table.")
      : !chosen.length && runs.some(mayBeSent) && t("Чтобы выгрузить поверку ещё раз, отметьте её.", "To export a verification again, tick it."));
    make.textContent = t("Сохранить файл для «Аршина»", "Save the file for Arshin") + (chosen.length ? ` (${chosen.length})` : "");
    fill(form, blanks.length > 0 && el("section.card.stack", {},
      blanks.some((blank) => blank.lacking) && el("h2", {}, t("Чего не хватает", "What is missing")), blanksForm(blanks, spread)));
  };
  const review = async () => {
    const mine = ++reviews, place = el("div.stack");
    fill(progress, place);
    await blanksBeingKept;
    const found = await awaitTask(place, t("Поверки просматриваются", "Looking through the verifications"), "/api/arshin/review", asked());
    if (mine !== reviews) return false;
    runs = found?.runs ?? [];
    const headings = ["", t("Дата, протокол", "Date, protocol"), t("Прибор", "Unit"), t("Состояние", "State"), t("Номер из «Аршина»", "Arshin's number"), ""];
    const table = (some) => tableOf(headings, some.map((each) => arshinRow(each, drawForm)));
    const fold = (title, some) => some.length > 0 && el("details", {}, el("summary", {}, `${title}: ${some.length}`), table(some));
    const unsent = runs.filter((each) => !each.register_number && !each.left_out);
    fill(list, found && [leftOutNotices(found.problems),
      unsent.length ? table(unsent) : el("p", {}, t("За эти дни передавать нечего. Имитацию в «Аршин» не передают.", "These days have nothing to report. A simulated run never goes to Arshin.")),
      fold(t("Уже в «Аршине»", "In Arshin already"), runs.filter((each) => each.register_number)),
      fold(t("Не передаются", "Not reported"), runs.filter((each) => each.left_out))]);
    drawForm();
    return !!found;
  };
  const makeFile = async () => {
    if (!await allBlanksKept()) return fill(outcome, badNotice(t("Исправьте поля, отмеченные красным.", "Mend the fields that are marked in red.")));
    const folders = runs.filter(isTicked).map((each) => each.folder);
    if (runs.filter(isTicked).some(lacksFacts) && !await review()) return;
    if (runs.filter(isTicked).some(lacksFacts)) {
      form.querySelector("input, select")?.focus();
      return fill(outcome, badNotice(t("Заполните поля со звёздочкой.", "Fill in the fields that have a star.")));
    }
    const made = await awaitTask(outcome, t("Файл составляется", "Making the file"), "/api/arshin", { ...asked(), folders });
    if (!made) return;
    fill(outcome, el("p.notice.good", {}, t(`Выгружено поверок: ${made.exported}. В папке загрузок: `, `Verifications exported: ${made.exported}. In your downloads: `), saveFiles(made),
      t("\nЗагрузите это в «Аршин», затем впишите полученные номера в таблицу выше.", "\nUpload that to Arshin, then type the numbers that it gives into the table above.")));
    for (const folder of folders) arshin.ticks.delete(folder);
    await review();
    scrollTo(0, 0);
  };
  const make = button("main", "", async () => { make.disabled = true; await makeFile(); make.disabled = !runs.some(isTicked); }, { id: "arshin-make" });
  const day = (name, label) => labelled(label, el("input", { type: "date", name, value: arshin[name],
    // A year that is being typed passes through 0002, 0020 and 0202.
    onchange: ({ target }) => { if (target.value >= "1900") { arshin[name] = target.value; review(); } } }));
  const option = (name, label, choices) => labelled(label, el("select", { name,
    onchange: ({ target }) => { arshin.options[name] = target.value; remember("arshin", arshin.options); review(); } },
  choices.map(([value, text]) => el("option", { value, selected: value === arshin.options[name] }, text))));
  fill(body,
    el("section.card.stack", {}, el("div.fields.period", {}, day("since", t("Поверки с даты", "Verifications from")), day("until", t("По дату", "To")),
      option("attach", t("Приложить протоколы", "Attach protocols"), [["standards", t("только эталонов", "of standards only")], ["all", t("все", "all")], ["none", t("никаких", "none")]]),
      option("revision", t("Формат файла", "The file's format"), [["2020", t("2020 года", "of 2020")], ["2022", t("2022 года, с наклейками", "of 2022, with stickers")]])),
    benches === "all" && el("p.notice.warn", {}, t("Передавайте либо всё с одного компьютера, либо с каждого стенда своё: стенд не знает, что его поверку выгрузили здесь.",
      "Report either all from one computer, or each bench its own: a bench does not know that its run was exported here.")),
    list, progress), form, el("div.stack.footer", {}, outcome, el("div.row", {}, make, advice)));
  drawForm();
  review();
}
