// Which page is shown, and keeping it in step with the run.
"use strict";

const POLL_MILLISECONDS = 400;
let page = null;
let run = { phase: "idle" };
const AWAY_MILLISECONDS = 20000;
let lastPrompted = Date.now();
let requested = 0, received = 0;
// With --panel: each unit's last view, for after the server has gone.
let ending = null;

function show(name) {
  page = name;
  for (const each of ["start", "run", "archive"]) $(each).hidden = each !== name;
  if (name === "start") openStart();
  if (name === "archive") openArchive();
  drawPage();
  if (name === "run") focusPrompt();
}

function switchLanguage() {
  remember("language", language = t("en", "ru"));
  show(page);
}

function drawPage() {
  document.documentElement.lang = language;
  document.title = run.prompt ? t("● Нужен ответ", "● Your answer is needed") : t("Поверка", "Verification");
  const hasRun = !["idle", "refused"].includes(run.phase), calling = !!run.prompt && page !== "run";
  const tab = (name, label, more) => button("tab", label, () => show(name), { id: `to-${name}`, "aria-pressed": page === name, ...more });
  draw("top", [page, hasRun, isOver(run), calling], () => [el("b", {}, "poverka"),
    el("nav.grow", {}, STARTS_RUNS && [
      tab("start", t("Новая поверка", "New verification"), { disabled: !isOver(run) }),
      hasRun && tab("run", [t("Ход поверки", "The run"), calling && el("span.tag", {}, t("нужен ответ", "answer needed"))]),
      tab("archive", t("Архив", "Archive"), { onclick: () => goToArchive() })]),
    button("tab", t("English", "Русский"), switchLanguage, { id: "language" })]);
  if (page === "run" && run.units) drawRun(run);
}

async function keepTheEnding(view) {
  const views = [];
  for (const [index, unit] of view.units.entries()) {
    views.push({ ...view, ...(await api(`/api/run?unit=${index}`)).data });
    const pdf = unit.result?.protocol && await fetch(link(`/protocol/${index}`)).then((reply) => reply.blob()).catch(() => null);
    if (pdf) keptProtocols[index] = URL.createObjectURL(pdf);
  }
  ending = views.length ? views : [view];
  await api("/api/seen", {});
}

async function refresh() {
  const mine = ++requested;
  const reply = ending ? { ok: true, data: ending[shownUnit] } : await api(`/api/run?unit=${shownUnit}`);
  if (mine < received) return;
  received = mine;
  $("offline").hidden = reply.ok;
  if (!reply.ok) {
    $("offline").textContent = t("Нет связи с программой, данные на экране устарели. Посмотрите в окно терминала.",
      "The program does not answer, and this page is out of date. Look at the terminal's window.");
    return;
  }
  if (!STARTS_RUNS && !ending && reply.data.phase === "finished") await keepTheEnding(reply.data);
  const before = run;
  run = reply.data;
  const another = run.id !== before.id;
  if (another) [shownUnit, unitPicked, shownClause] = [0, false, null];
  else if (!unitPicked && !isOver(run)) shownUnit = Math.max(0, run.units.findIndex((unit) => !unit.out));
  if (run.prompt && !before.prompt && Date.now() - lastPrompted > AWAY_MILLISECONDS) ring();
  if (run.prompt || another) lastPrompted = Date.now();
  if (run.phase === "refused" && (another || before.phase !== "refused")) {
    start.refusal = run.trouble;
    show("start");
    scrollTo(0, 0);
  } else if (run.phase !== "idle" && another) {
    Object.assign(start, { refusal: null, files: {} });
    show("run");
    scrollTo(0, 0);
  } else if (!page || (page === "run" && run.phase === "idle")) show("start");
  else drawPage();
}

async function follow() {
  try { await refresh(); } finally { setTimeout(follow, POLL_MILLISECONDS); }
}

follow();
