// One run's page: its protocols, its certificate or notice, and what else can be done with it.
"use strict";

function runHeading(each, validUntil = each.valid_until) {
  const figure = (label, value, style = "") => el("div.figure", {}, el("span", {}, label), el(`strong.${style}`, {}, value));
  const outcome = outcomeCell(each);
  return [el("h1", {}, unitName(each), each.simulated && el("span.tag", {}, t("имитация", "simulated"))),
    el("div.row.facts", {},
      figure(t("Результат", "Verdict"), outcome.firstChild.textContent, outcome.className),
      figure(t("Протокол", "Protocol"), each.number ?? "—"), figure(t("Дата", "Date"), dayText(each.finished)),
      validUntil && figure(t("Действительно до", "Valid until"), dayText(validUntil)),
      figure(t("Владелец", "Owner"), say(each.owner)), each.bench && figure(t("Стенд", "Bench"), each.bench))];
}

function certificateCard({ run: each, blanks }) {
  const fit = each.verdict === "fit", outlet = el("div.stack"), own = blanks.map((blank) => ({ ...blank, folder: each.folder }));
  const number = own.find((blank) => blank.name === "register_number");
  const drawOutlet = (fresh) => {
    const lacking = fresh.filter((blank) => blank.lacking).map((blank) => say(blank.label).toLowerCase());
    const numbered = fresh.some((blank) => blank.name === number.name && blank.text);
    const label = numbered ? (fit ? t("Свидетельство", "Certificate") : t("Извещение", "Notice")) : t("Проект, без номера", "Draft, with no number");
    fill(outlet, numbered && lacking.length ? el("p.notice.warn", {}, each.elsewhere ? t("Для документа с номером заполните на её стенде: ", "For a numbered document, fill in on its bench: ")
      : t("Для документа с номером заполните: ", "For a numbered document, fill in: "), lacking.join("; "))
      : el("div.row", {}, documentLink(numbered ? "main" : "plain", "/archive/certificate", each.folder, label, { id: numbered ? "certificate" : "draft" })));
  };
  const afterKeeping = async () => {
    const fresh = await loadInto(outlet, "/api/paperwork", { folder: each.folder });
    if (fresh?.blanks) drawOutlet(fresh.blanks); else if (fresh) openArchive();
  };
  drawOutlet(blanks);
  return el("section.card.stack", {},
    el("h2", {}, fit ? t("Свидетельство о поверке", "Certificate of verification") : t("Извещение о непригодности", "Notice of unfitness")),
    each.elsewhere ? outlet : [!number.text && el("p.quiet", {}, each.simulated ? t("Имитацию в «Аршин» не передают; для пробы годится любой номер.", "A simulated run never goes to Arshin; any number will do for practice.")
      : t("Номер даёт «Аршин» после загрузки файла. Введите его и нажмите Enter.", "Arshin gives the number once the file is uploaded. Type it and press Enter.")),
    el("div.numbering", {}, blankField(number, afterKeeping), outlet),
    blanksForm(own.filter((blank) => blank !== number), afterKeeping)]);
}

async function makeAllureReport(place, folder) {
  const made = await awaitTask(place, t("Отчёт Allure собирается, это может занять минуту", "Building Allure's report; it may take a minute"), "/api/allure", { folder, language });
  if (made) fill(place, el("p.notice.good", {}, t("Отчёт сохранён в папке загрузок, откройте его оттуда: ", "The report is in your downloads; open it from there: "), saveFiles(made)));
}

async function openPapers(body, folder) {
  const view = await loadInto(body, "/api/paperwork", { folder });
  if (!view) return;
  const each = view.run, outcome = el("div.stack", { id: "papers-outcome" });
  const to = (name, label) => button("plain.small", label, () => goToArchive(name, folder), { id: `papers-${name}` });
  fill(body,
    el("section.card.stack", {}, runHeading(each, view.valid_until),
      each.mistaken && el("p.notice.warn", {}, capital(say(each.mistaken))),
      view.successor && el("p.notice.warn.row", {}, t("Этот протокол заменён исправленным.", "A correction has replaced this protocol."),
        button("plain.small", t("Открыть исправленный", "Open the correction"), () => goToArchive("papers", view.successor.folder))),
      view.obstacle && badNotice(view.obstacle),
      !each.under_way && el("div.row", {}, resumeButton("main", each),
        each.protocol && documentLink("plain", "/archive/protocol", folder, t("Протокол", "Protocol"), { id: "papers-protocol" }),
        documentLink("plain", "/archive/short", folder, t("Краткий протокол", "Short protocol"), { id: "papers-short" }),
        button("plain", t("История и дрейф", "History and drift"), () => goToArchive("history", folder), { id: "papers-history" }),
        button("plain", t("Отчёт Allure", "Allure report"), () => makeAllureReport(outcome, folder), { id: "papers-allure" }),
        !each.elsewhere && button("plain", t("Проверить целость", "Check integrity"), () => auditInto(outcome, folder), { id: "papers-verify" })),
      outcome),
    view.blanks && certificateCard(view),
    each.elsewhere && el("p.quiet", {}, t("Внести номер из «Аршина», продолжить, исправить эту поверку или объявить её ошибочной можно только на её стенде.",
      "Only its own bench can enter Arshin's number, resume or correct this verification, or declare it mistaken.")),
    !each.elsewhere && !each.mistaken && !each.under_way && el("section.card.row", {}, el("span.quiet", {}, t("Что-то не так?", "Something wrong?")),
      runStands(each) && to("correct", t("Исправить описку…", "Correct a slip…")),
      to("mistaken", t("Объявить поверку ошибочной…", "Declare it mistaken…"))));
}
