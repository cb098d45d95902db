// The archive: search, protocols, and resuming.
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

function archiveRow(run) {
  const [year, month, day] = run.finished.slice(0, 10).split("-");
  return el("tr", {},
    el("td", {}, t(`${day}.${month}.${year}`, `${year}-${month}-${day}`), el("small", {}, run.finished.slice(11, 16))),
    el("td", {}, el("b", {}, unitName(run)), el("small", {}, say(run.owner))),
    el("td", {}, run.number ?? "—", run.replaced_by && el("small", {}, t("заменён исправленным", "replaced by a correction"))),
    el(`td.${run.verdict}`, {}, el("b", {}, verdictName(run.verdict)), run.simulated && el("small", {}, t("имитация", "simulated"))),
    el("td", {}, el("div.row", {},
      run.protocol && el("a.button.plain.small", { href: link("/archive/protocol", { folder: run.folder }), target: "_blank" }, t("Протокол", "Protocol")),
      run.verdict === "incomplete" && button("main.small.resume", t("Продолжить", "Resume"), () => resume(run.folder)))));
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
