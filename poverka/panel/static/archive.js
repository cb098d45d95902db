// The archive: search, protocols, resuming, and declaring a run mistaken.
"use strict";

const filters = { serial: "", owner: "", number: "", verdict: "", since: "", until: "" };
let searches = 0;

async function resume(folder) {
  const reply = await api("/api/resume", { folder, language });
  if (reply.ok) return refresh();
  show("archive");
  showArchiveRefusal(refusalOf(reply));
}

function showArchiveRefusal(words) {
  fill($("archive-refusal"), el("p.notice.bad", { role: "alert" }, say(words)));
  scrollTo(0, 0);
}

function declareMistaken(run) {
  const input = (name, value) => el("input", { name, value, required: true, maxLength: 2000, autocomplete: "off" });
  const by = input("by", recall("verifier", "")), reason = input("reason", ""), refusal = el("div");
  const onsubmit = async (event) => {
    event.preventDefault();
    const reply = await api("/api/mistaken", { folder: run.folder, by: by.value, reason: reason.value });
    if (!reply.ok) return fill(refusal, el("p.notice.bad", { role: "alert" }, capital(say(refusalOf(reply)))));
    fill($("archive-refusal"));
    findRuns();
  };
  // It cannot be undone, so Enter in a field must not do it.
  const onkeydown = (event) => { if (event.key === "Enter" && event.target.matches("input")) event.preventDefault(); };
  fill($("archive-refusal"), el("form.card", { id: "mistaken", onsubmit, onkeydown },
    el("h2", {}, `${unitName(run)}, ${run.number ?? run.id}`),
    el("p.notice.warn", {}, t("Ошибочная поверка останется в архиве, но по ней нельзя будет выдать свидетельство или выгрузить её в «Аршин». Отменить это нельзя.",
      "A mistaken run stays in the archive, but gets no certificate and no export to Arshin. This cannot be undone.")),
    el("div.fields", {}, labelled(t("Причина", "Reason"), reason), labelled(t("Кто объявляет", "Declared by"), by)), refusal,
    el("div.row", {}, button("plain", t("Отмена", "Cancel"), () => fill($("archive-refusal"))),
      el("button.main", { id: "declare" }, t("Объявить ошибочной", "Declare it mistaken")))));
  reason.focus();
}

function archiveRow(run) {
  const [year, month, day] = run.finished.slice(0, 10).split("-");
  return el("tr", {},
    el("td", {}, t(`${day}.${month}.${year}`, `${year}-${month}-${day}`), el("small", {}, run.finished.slice(11, 16))),
    el("td", {}, el("b", {}, unitName(run)), el("small", {}, say(run.owner))),
    el("td", {}, run.number ?? "—", run.replaced_by && el("small", {}, t("заменён исправленным", "replaced by a correction"))),
    el(`td.${run.mistaken ? "incomplete" : run.verdict}`, {}, el("b", {}, run.mistaken ? t("Ошибочная", "Mistaken") : verdictName(run.verdict)),
      run.mistaken && el("small", {}, say(run.mistaken)), run.simulated && el("small", {}, t("имитация", "simulated"))),
    el("td", {}, el("div.row", {},
      run.protocol && el("a.button.plain.small", { href: link("/archive/protocol", { folder: run.folder }), target: "_blank" }, t("Протокол", "Protocol")),
      !run.mistaken && run.verdict === "incomplete" && button("main.small.resume", t("Продолжить", "Resume"), () => resume(run.folder)),
      !run.mistaken && button("plain.small.mistaken", t("Ошибочная…", "Mistaken…"), () => declareMistaken(run)))));
}

async function findRuns(earlier = []) {
  const mine = ++searches;
  const reply = await api(`/api/archive?${new URLSearchParams({ ...filters, offset: earlier.length })}`);
  if (mine !== searches) return;
  if (!reply.ok) return fill($("found"), el("p.notice.bad", {}, say(refusalOf(reply))));
  const { total, problems } = reply.data, runs = [...earlier, ...reply.data.runs];
  const headings = [t("Дата", "Date"), t("Прибор", "Unit"), t("Номер протокола", "Protocol number"), t("Результат", "Verdict"), ""];
  fill($("found"), problems.map((problem) => el("p.notice.warn", {}, say(problem))),
    el("h3", {}, total ? `${t("Найдено", "Found")}: ${total}` : t("Поверок не найдено", "No verifications found")),
    total > 0 && el("table", {}, el("tr", {}, headings.map((name) => el("th", {}, name))), runs.map(archiveRow)),
    runs.length < total && button("plain", t("Показать ещё", "Show more"), () => findRuns(runs)));
}

function openArchive() {
  const oninput = (event) => { filters[event.target.name] = event.target.value; fill($("archive-refusal")); findRuns(); };
  const input = (name, label, type = "search") => labelled(label, el("input", { name, type, value: filters[name], oninput }));
  fill($("archive"), el("div", { id: "archive-refusal" }),
    el("section.card.fields", {},
      input("serial", t("Заводской номер", "Serial number")), input("owner", t("Владелец", "Owner")),
      input("number", t("Номер протокола", "Protocol number")),
      labelled(t("Результат", "Verdict"), el("select", { name: "verdict", oninput },
        ["", "fit", "unfit", "incomplete"].map((value) => el("option", { value, selected: value === filters.verdict }, verdictName(value) ?? t("любой", "any"))))),
      input("since", t("С даты", "From"), "date"), input("until", t("По дату", "To"), "date")),
    el("section.card", { id: "found" }));
  findRuns();
}
