// The archive: which of its pages is shown, the search, and resuming.
"use strict";

const UNDER_WAY_MILLISECONDS = 3000;
const filters = { serial: "", owner: "", number: "", verdict: "", since: "", until: "" };
const archivePlace = { name: "list", folder: null, warnings: [] };
const HAS_SERVER = document.documentElement.dataset.hasServer === "1";
let benches = HAS_SERVER ? recall("benches", "this") : "this";
let searches = 0, searchAgain = null;

const dayText = (iso) => (iso ? t(iso.slice(0, 10).split("-").reverse().join("."), iso.slice(0, 10)) : "—");
const badNotice = (words) => el("p.notice.bad", { role: "alert" }, capital(say(words)));
const leftOutNotices = (problems) => problems.map((problem) => el("p.notice.warn", {}, t("Не учтено: ", "Left out: "), say(problem)));
const tableOf = (headings, rows) => el("table", {}, el("tr", {}, headings.map((name) => el("th", {}, name))), rows);
const runStands = (each) => each.verdict !== "incomplete" && !each.replaced_by && !each.mistaken;
const benchNote = (each) => each.bench && el("small.wraps", {}, t("стенд ", "bench "), each.bench);
const documentLink = (style, path, folder, label, more) =>
  el(`a.button.${style}`, { href: link(path, { folder, language }), target: "_blank", ...more }, label);

function goToArchive(name = "list", folder = null, warnings = []) {
  Object.assign(archivePlace, { name, folder, warnings });
  show("archive");
  scrollTo(0, 0);
}

async function resume(folder) {
  const reply = await api("/api/resume", { folder, language });
  if (reply.ok) return refresh();
  goToArchive("list", null, [refusalOf(reply)]);
}

// The panel runs one verification at a time, so nothing is offered while it has one.
const resumeButton = (style, each) => each.verdict === "incomplete" && !each.under_way && !each.mistaken && !each.elsewhere && isOver(run)
  && button(`${style}.resume`, t("Продолжить", "Resume"), () => resume(each.folder));

function outcomeCell(each) {
  const [style, name] = each.under_way ? ["under-way", t("Идёт", "Under way")]
    : each.mistaken ? ["incomplete", t("Ошибочная", "Mistaken")] : [each.verdict, verdictName(each.verdict)];
  return el(`td.${style}`, {}, el("b", {}, name),
    each.mistaken && el("small", {}, say(each.mistaken)), each.simulated && el("small", {}, t("имитация", "simulated")),
    each.register_number && el("small", {}, t("в «Аршине» № ", "in Arshin, No. "), each.register_number));
}

const runHeadings = () => [t("Дата", "Date"), t("Прибор", "Unit"), t("Протокол", "Protocol"), t("Результат", "Verdict"), ""];

function archiveRow(each) {
  return el("tr", {},
    el("td", {}, dayText(each.finished), el("small", {}, each.finished.slice(11, 16))),
    el("td.wraps", {}, el("b", {}, unitName(each)), el("small", {}, say(each.owner))),
    el("td", {}, el("span.whole", {}, each.number ?? "—"), benchNote(each), each.replaced_by && el("small", {}, t("заменён исправленным", "replaced by a correction"))),
    outcomeCell(each),
    el("td", {}, !each.under_way && el("div.row.actions", {},
      resumeButton("main.small", each),
      each.protocol && documentLink("plain.small", "/archive/protocol", each.folder, t("Протокол", "Protocol")),
      button("plain.small.papers", t("Документы", "Documents"), () => goToArchive("papers", each.folder)))));
}

async function findRuns(earlier = []) {
  const mine = ++searches, found = $("found");
  clearTimeout(searchAgain);
  if (!found || page !== "archive") return;
  const reply = await api(`/api/archive?${new URLSearchParams({ ...filters, benches, offset: earlier.length })}`);
  if (mine !== searches || !found.isConnected) return;
  if (!reply.ok) return draw("found", reply, () => badNotice(refusalOf(reply)));
  const { total, problems } = reply.data, runs = [...earlier, ...reply.data.runs];
  const moving = runs.some((each) => each.under_way) || !isOver(run);
  // The time of a run under way keeps changing, and a redrawn button loses its click.
  draw("found", [total, problems, isOver(run), runs.map((each) => ({ ...each, finished: each.finished.slice(0, 16) }))], () => [
    leftOutNotices(problems),
    el("h3", {}, total ? `${t("Найдено", "Found")}: ${total}` : t("Поверок не найдено", "No verifications found")),
    total > 0 && tableOf(runHeadings(), runs.map(archiveRow)),
    runs.length < total && button("plain", t("Показать ещё", "Show more"), () => findRuns(runs))]);
  if (moving && !earlier.length && benches === "this") searchAgain = setTimeout(findRuns, UNDER_WAY_MILLISECONDS);
}

function openRunList(body) {
  const oninput = (event) => { filters[event.target.name] = event.target.value; findRuns(); };
  const input = (name, label, type = "search") => labelled(label, el("input", { name, type, value: filters[name], oninput }));
  fill(body, el("section.card.fields.filters", {},
    input("serial", t("Заводской номер", "Serial number")), input("owner", t("Владелец", "Owner")),
    input("number", t("Номер протокола", "Protocol number")),
    labelled(t("Результат", "Verdict"), el("select", { name: "verdict", oninput },
      ["", "fit", "unfit", "incomplete"].map((value) => el("option", { value, selected: value === filters.verdict }, verdictName(value) ?? t("любой", "any"))))),
    input("since", t("С даты", "From"), "date"), input("until", t("По дату", "To"), "date")),
  el("section.card", { id: "found" }));
  findRuns();
}

function benchChoice() {
  const choose = (value) => { remember("benches", benches = value); openArchive(); $(`benches-${value}`).focus(); };
  return el("div.row.benches", { role: "group", "aria-label": t("Чьи поверки", "Whose verifications") },
    [["this", t("Этот стенд", "This bench")], ["all", t("Все стенды", "All benches")]].map(([value, label]) =>
      button("plain.small", label, () => choose(value), { id: `benches-${value}`, "aria-pressed": benches === value })));
}

// Each page fills a body of its own, so a late reply lands in one that is no longer shown.
function openArchive() {
  const { name, folder, warnings } = archivePlace, body = el("div.stack");
  const tab = (to, label) => button("plain.small", label, () => goToArchive(to), { id: `archive-${to}`, "aria-pressed": name === to });
  fill($("archive"),
    el("nav.row", {}, tab("list", folder ? t("← Все поверки", "← All verifications") : t("Поверки", "Verifications")),
      tab("arshin", t("Передача в «Аршин»", "Reporting to Arshin")),
      tab("due", t("Сроки", "Due dates")), tab("audit", t("Проверка целости", "Integrity check")),
      // The history of another bench's run is always that of all benches.
      HAS_SERVER && ["list", "history", "arshin", "due"].includes(name) && !(folder?.indexOf("//") > 0) && benchChoice()),
    warnings.map(badNotice), body);
  const pages = { list: openRunList, papers: openPapers, history: openHistory, correct: openCorrection,
    mistaken: openMistaken, arshin: openArshin, due: openDue, audit: openAudit };
  blanksBeingKept.finally(() => body.isConnected && pages[name](body, folder));
}

// The data, or nothing after the refusal has been shown in `place`.
async function loadInto(place, path, query) {
  if (!place.firstChild) fill(place, el("p.quiet", {}, t("Загрузка…", "Loading…")));
  const reply = await api(`${path}?${new URLSearchParams(query)}`);
  if (reply.ok) return reply.data;
  fill(place, badNotice(reply.status === 404 ? t("В архиве нет такой поверки.", "The archive has no such verification.") : refusalOf(reply)));
}
