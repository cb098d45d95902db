// Looking back: a unit's history and drift, what falls due, and whether the archive is intact.
"use strict";

let dueDays = 60;

function driftCard({ title, plots, rows }) {
  const headings = [t("№", "No."), t("Дата", "Date"), t("Наименьшее", "Lowest"), t("Наибольшее", "Highest")];
  // As a picture, a plot can run nothing.
  const picture = (svg) => el("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt: title });
  return el("section.card.stack.drift", {}, el("h2", {}, title), el("div.drift-parts", {}, plots.map(picture),
    tableOf(headings, rows.map(([place, day, ends]) => el("tr", {}, el("td", {}, place), el("td", {}, day),
      ends.map(([value, passed]) => el(passed ? "td" : "td.unfit", {}, value)))))));
}

async function openHistory(body, folder) {
  const found = await loadInto(body, "/api/history", { folder, language, benches });
  if (!found) return;
  const { runs, drifts, problems } = found, counted = runs.filter(runStands).length;
  fill(body, leftOutNotices(problems),
    el("section.card.stack", { id: "history" }, el("h1", {}, unitName(runs[0]), t(": история", ": history")), tableOf(runHeadings(), runs.map(archiveRow)),
      counted < 2 && el("p.quiet", {}, t("Дрейф будет виден после второй законченной поверки этого прибора.", "Drift will show after this unit's second finished verification."))),
    drifts.map(driftCard));
}

function dueRow(row) {
  const days = row.days_left;
  const left = days === null ? el("td.incomplete", {}, t("интервал не указан", "no interval given"))
    : days < 0 ? el("td.unfit", {}, el("b", {}, t(`просрочено на ${-days} дн.`, `overdue by ${-days} d`)))
      : el("td", {}, days ? t(`${days} дн.`, `${days} d`) : t("последний день", "the last day"));
  return el("tr", {}, el("td", {}, dayText(row.valid_until)), left,
    el("td.wraps", {}, el("b", {}, unitName(row)), el("small", {}, say(row.owner ?? row.name))), el("td.wraps", {}, row.document ?? "—", benchNote(row)),
    el("td", {}, row.kind === "unit" && el("div.row.actions", {}, button("plain.small.papers", t("Документы", "Documents"), () => goToArchive("papers", row.folder)))));
}

async function openDue(body) {
  const list = el("div.stack", { id: "due" });
  fill(body, el("section.card.row", {}, el("label.tick", {}, t("Срок поверки истёк или истекает в ближайшие", "The verification has run out, or will within"),
    el("select", { id: "due-days", onchange: ({ target }) => { dueDays = Number(target.value); openArchive(); $("due-days").focus(); } },
      [30, 60, 90, 180, 365].map((value) => el("option", { value, selected: value === dueDays }, t(`${value} дней`, `${value} days`)))))), list);
  const found = await loadInto(list, "/api/due", { days: dueDays, benches });
  if (!found) return;
  const card = (kind, title, paper) => {
    const rows = found.due.filter((row) => row.kind === kind);
    return el("section.card.stack", {}, el("h2", {}, title), rows.length
      ? tableOf([t("Действует до", "Valid until"), t("Осталось", "Left"), t("Прибор", "Instrument"), paper, ""], rows.map(dueRow))
      : el("p.quiet", {}, t(`По ${dayText(found.until)} ничего не истекает.`, `Nothing falls due by ${dayText(found.until)}.`)));
  };
  fill(list, leftOutNotices(found.problems), card("standard", t("Эталоны лаборатории", "The laboratory's standards"), t("Свидетельство", "Certificate")),
    card("unit", t("Поверенные приборы", "Verified units"), t("Протокол", "Protocol")));
}

async function auditInto(place, folder = "") {
  const found = await awaitTask(place, t("Идёт проверка", "Checking"), "/api/verify", { folder });
  if (!found) return;
  const { problems, remarks, total, checked } = found;
  const [style, verdict] = problems.length
    ? ["bad", t("Есть нарушения. Ничего не удаляйте и покажите этот список инженеру.", "There are problems. Delete nothing, and show this list to an engineer.")]
    : checked ? ["good", t("Всё цело.", "All is intact.")] : ["warn", t("Проверять пока нечего.", "There is nothing to check yet.")];
  fill(place, el(`p.notice.${style}`, { role: "status" }, verdict, "\n", say(total)),
    problems.length + remarks.length > 0 && el("ul.findings", {}, problems.map((each) => el("li.unfit", {}, say(each))), remarks.map((each) => el("li.quiet", {}, say(each)))));
}

// It outlives the page, so that a long check can be left and come back to.
const auditOutcome = el("div.stack", { id: "audit-outcome" });

function openAudit(body) {
  if (auditOutcome.lang !== language && !auditOutcome.querySelector("progress")) fill(auditOutcome);
  auditOutcome.lang = language;
  fill(body, el("section.card.stack", {}, el("h2", {}, t("Проверка целости архива", "The archive's integrity")),
    el("p", {}, t("Каждая поверка сверяется с её описью: не изменён ли, не удалён ли и не добавлен ли файл, все ли номера протоколов на месте. Кто опечатал поверку, здесь не проверяется. Пока идёт проверка, можно работать.",
      "Each verification is compared with its seal: whether a file was changed, removed or added, and whether every protocol number is there. Who sealed it is not checked here. You can go on working meanwhile.")),
    el("div.row", {}, button("main", t("Проверить весь архив", "Check the whole archive"), () => auditInto(auditOutcome), { id: "audit" })), auditOutcome));
}
