// The page of a run.
"use strict";

let shownUnit = 0;
// Until a unit is picked, the first that is still in the batch is shown.
let unitPicked = false;
let shownClause = null;
// With --panel the server goes when the run ends, so the page keeps the protocols itself.
const keptProtocols = [];

const isOver = (run) => ["idle", "finished", "refused"].includes(run.phase);
const statusName = (status) => ({
  passed: t("соответствует", "passed"), failed: t("не соответствует", "failed"),
  error: t("не завершена", "not finished"), not_applicable: t("не применяется", "not applicable"),
  not_run: t("не проводилась", "not run"), running: t("идёт", "under way"),
  paused: t("начата, точки не все", "begun, with points left"),
})[status];
const MARKS = { passed: "✓", failed: "✗", error: "!", not_applicable: "–", not_run: "", running: "▸", paused: "…" };

function span(seconds) {
  const minutes = Math.ceil(seconds / 60), hours = Math.floor(minutes / 60);
  return `${hours ? `${hours} ${t("ч", "h")} ` : ""}${minutes % 60} ${t("мин", "min")}`;
}

function outlookOf(run) {
  if (!run.outlook || run.phase !== "running") return [];
  const { left, needed } = run.outlook;
  const when = run.prompt || (needed !== null && needed < 60) ? t("сейчас", "now")
    : needed === null ? t("больше нет", "not again") : t("через ", "in ") + span(needed);
  return [[t("Осталось около", "Time left, about"), span(left)], [t("Вы нужны", "You are needed"), when]];
}

function askToStop() {
  confirmThen(t("Остановить поверку?", "Stop the verification?"),
    t("Давление будет сброшено, настройки владельца возвращены. Поверку можно будет продолжить.",
      "The pressure will be vented and the owner's settings put back. The run can be resumed."),
    t("Остановить", "Stop"), () => api("/api/stop", {}).then(refresh));
}

function drawTitle(run) {
  const [first] = run.units;
  const name = !first ? t("Поверка", "Verification")
    : run.units.length > 1 ? `${t("Партия", "A batch of")} ${first.model} × ${run.units.length}` : unitName(first);
  const outlook = outlookOf(run);
  const { station, verifier, number } = run.units[shownUnit] ?? {};
  const facts = [[t("Стенд", "Bench"), station], [t("Поверитель", "Verifier"), say(verifier)], [t("Протокол №", "Protocol No."), number]];
  draw("title", [name, run.phase, facts], () => [
    el("div.grow", {}, el("h1", {}, name, first?.simulated && el("span.tag", {}, t("ИМИТАЦИЯ, не поверка", "SIMULATED, not a verification"))),
      el("p.quiet", { id: "run-facts" }, el("span", {}, first?.methodology), facts.map(([label, value]) => value && el("span", {}, `${label} `, el("b", {}, value))))),
    el("div.row", { id: "outlook" }),
    run.phase === "running" && button("danger", [t("Остановить", "Stop"), el("kbd", {}, "Esc")], askToStop, { id: "stop" })]);
  draw("outlook", outlook, () => outlook.map(([label, value]) => el("div.figure", {}, el("span", {}, label), el("b", {}, value))));
}

function resultCard(unit, index) {
  const { verdict, reasons, warnings, protocol, folder } = unit.result;
  const target = STARTS_RUNS ? { href: link(`/protocol/${index}`), target: "_blank" }
    : { href: keptProtocols[index] ?? link(`/protocol/${index}`), download: `${folder.split("/").at(-1)}.pdf` };
  return el(`div.card.result.${verdict}`, {},
    el("div.row", {}, el("h2.grow", {}, `${unitName(unit)}: `, el("b", {}, (verdict === "incomplete" ? t("поверка ", "") : "") + verdictName(verdict).toLowerCase())),
      protocol && el("a.button.main.protocol", target, t("Протокол", "Protocol")),
      STARTS_RUNS && button("plain.papers", t("Документы", "Documents"), () => goToArchive("papers", folder)),
      STARTS_RUNS && verdict === "incomplete" && button("plain.resume", t("Продолжить", "Resume"), () => resume(folder))),
    reasons.map((reason) => el("p", {}, capital(say(reason)))),
    warnings.map((warning) => el("p.notice.bad", {}, t("ВНИМАНИЕ! ", "ATTENTION! "), say(warning))));
}

function endingOf(run) {
  const warnings = run.units.some((unit) => unit.result?.protocol) ? [] : run.lines.filter((line) => line.kind === "warn");
  const trouble = say(run.trouble) || warnings.map((line) => say(line.text)).join("\n");
  return [trouble && el("p.notice.bad", {}, trouble),
    el(`div.results.${run.units.length > 1 ? "many" : ""}`, {}, run.units.map((unit, i) => unit.result && resultCard(unit, i)))];
}

function drawNow(run) {
  const stopping = run.phase === "stopping";
  const banner = stopping && el("p.notice.warn", {}, t("Останавливаем. Стенд приводится в безопасное состояние.", "Stopping. The bench is being made safe."));
  if (isOver(run)) {
    if (draw("now", [run.id, run.phase, keptProtocols], () => endingOf(run))) $("now").querySelector("a")?.focus();
  } else if (run.prompt) {
    if (draw("now", [run.prompt.id, stopping], () => [banner, promptCard(run.prompt, stopping)])) focusPrompt();
  } else {
    const left = run.waiting?.left ?? null, last = run.lines.at(-1);
    const what = run.waiting ? capital(say(run.waiting.text)) : run.units.length ? say(last?.text)
      : t("Проверяем документы и связь с приборами…", "Checking the papers and the links…");
    const sinceHeading = run.lines.slice(run.lines.findLastIndex((line) => line.kind === "heading") + 1);
    const warning = sinceHeading.findLast((line) => line.kind === "warn" && !line.shown);
    draw("now", [what, left, stopping, warning], () => [banner, warning && el("p.notice.warn", {}, say(warning.text)),
      el("div.card.waiting.row", { "aria-live": "off" },
      el("div.grow", {}, el("span.quiet", {}, t("Идёт работа, ждите", "Working, please wait")), el("h2", {}, what)),
      left !== null && el("b.countdown", {}, minutesAndSeconds(left)))]);
  }
}

function unitTile(unit, index) {
  const state = unit.result?.verdict ?? { failed: "unfit", error: "incomplete" }[unit.out];
  const choose = () => { [shownUnit, unitPicked, shownClause] = [index, true, null]; refresh().then(focusPrompt); };
  return button(`tile.${state ?? ""}`, [el("b", {}, unit.serial),
    el("span", {}, unit.result ? verdictName(state) : state ? t("выбыл", "dropped out") : say(unit.worst?.value) || "—"),
    unit.worst && errorBar(unit.worst)], choose, { "aria-pressed": index === shownUnit, title: say(unit.worst?.line) });
}

function drawDetail({ operations, readings, curves }) {
  const current = operations.find((op) => op.clause === shownClause)
    ?? operations.findLast((op) => op.status === "failed")
    ?? operations.find((op) => op.status === "running" && op.checks.length) ?? operations.findLast((op) => op.checks.length);
  const choose = (op) => () => { shownClause = op.clause === shownClause ? null : op.clause; refresh().then(focusPrompt); };
  const moved = draw("operations", [operations.map((op) => [op.clause, op.status]), shownClause], () => [
    el("h3", {}, t("Операции", "Operations")),
    operations.map((op) => button(`operation.${op.status}`,
      [el("i", { "aria-label": statusName(op.status) }, MARKS[op.status]), el("b", {}, op.clause), el("span", {}, say(op.title))],
      choose(op), { title: `${say(op.title)}: ${statusName(op.status)}`, "aria-pressed": op.clause === shownClause }))]);
  const running = moved && $("operations").querySelector(".running");
  if (running) $("operations").scrollTop = running.offsetTop - $("operations").clientHeight / 2;
  const reading = (each) => el("div.reading", {},
    el("span", {}, capital(say(each.label)), el("small", {}, say(each.instrument))), el("b", {}, say(each.value)));
  const plotted = (each) => curves.some((curve) => say(curve.label) === say(each.label) && say(curve.instrument) === say(each.instrument));
  draw("live", [readings, curves], () => [el("h3", {}, t("Показания", "Readings")),
    curves.map((curve) => [reading(curve), settlingPlot(curve.points)]), readings.filter((each) => !plotted(each)).map(reading)]);
  draw("checks", current ?? null, () => [
    el("h3", {}, current ? `${current.clause} ${say(current.title)}` : t("Погрешности", "Errors")),
    [...(current?.checks ?? [])].reverse().map((check) => el(`div.check.${check.passed ? "passed" : "failed"}`, { title: say(check.line) },
      el("span", {}, say(check.name), el("small", {}, t("норма: ", "required: "), say(check.limit))),
      el("span", {}, errorBar(check)), el("b", {}, say(check.value), el("i", {}, check.passed ? " ✓" : " ✗"))))]);
}

function drawRun(run) {
  drawTitle(run);
  drawNow(run);
  $("run").classList.toggle("over", isOver(run));
  draw("units", [run.units, shownUnit], () => run.units.length > 1 && run.units.map(unitTile));
  $("columns").hidden = !run.detail;
  // Once the run is over, its last readings no longer say what is on the bench.
  $("live").hidden = isOver(run);
  if (run.detail) drawDetail(run.detail);
  $("log-title").textContent = t("Сообщения", "Messages");
  draw("lines", run.lines, () => [...run.lines].reverse().map((line) => el(`p.${line.kind}`, {}, say(line.text))));
}
