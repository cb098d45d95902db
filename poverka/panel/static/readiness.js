// Whether the chosen bench is ready, and which of its standards fall due.
"use strict";

const READINESS_POLL_MILLISECONDS = 700;
const readiness = { bench: null, view: { state: "idle" }, timer: 0 };

async function askReadiness(bench, anew) {
  clearTimeout(readiness.timer);
  if (anew) { readiness.view = { state: "checking" }; drawReadiness(); }
  const path = `/api/readiness/${encodeURIComponent(bench.name)}?simulate=${Number(bench.simulate)}`;
  const reply = await api(path, anew && {});
  if (readiness.bench !== bench) return;
  readiness.view = reply.ok ? reply.data : { state: "unknown", summary: refusalOf(reply) };
  if (readiness.view.state === "idle" && bench.real && page === "start") return askReadiness(bench, true);
  if (readiness.view.state === "checking") readiness.timer = setTimeout(askReadiness, READINESS_POLL_MILLISECONDS, bench);
  drawReadiness();
}

function drawReadiness(box = $("readiness")) {
  const { state, summary, began, faults = [], others = [] } = readiness.view;
  if (!box || (box.dataset.state === "checking" && state === "checking")) return;
  const headline = say(summary) || (state === "idle" ? t("Стенд не проверяли.", "The bench has not been checked.")
    : t("Проверяем стенд… Паспорт можно заполнять.", "Checking the bench… You can fill in the passport."));
  const when = began && new Date(began * 1000).toLocaleString(language, { dateStyle: "short", timeStyle: "short" });
  const lines = (findings) => findings.map((each) => el("p", {}, say(each).replace(/^(\S+|by hand) +/, "$1 — ")));
  const FIRST = 3, rest = [...faults.slice(FIRST), ...others];
  box.dataset.state = state;
  fill(box,
    el("div.row", {}, el("b.grow", {}, { ready: "✓ ", faulty: "✗ " }[state], capital(headline)), when && el("small", {}, when),
      state !== "checking" && button("plain.small", state === "idle" ? t("Проверить стенд", "Check the bench") : t("Проверить снова", "Check again"),
        () => askReadiness(readiness.bench, true), { id: "check-bench" })),
    lines(faults.slice(0, FIRST)),
    rest.length > 0 && el("details", {}, el("summary", {}, faults.length > FIRST ? t("Остальные ошибки и подробности", "The other faults, and the details") : t("Подробности", "Details")), lines(rest)));
}

// A real bench is checked as soon as it is chosen, unless this panel has checked it today.
function readinessBox({ name, simulated }, simulate) {
  if (readiness.bench?.name !== name || readiness.bench.simulate !== simulate) {
    Object.assign(readiness, { bench: { name, simulate, real: !simulate && !simulated }, view: { state: "idle" } });
    askReadiness(readiness.bench);
  }
  const box = el("div", { id: "readiness", role: "status" });
  drawReadiness(box);
  return box;
}

const withdrawnNotice = (lines) => lines.length > 0 && el("div.notice.bad", { id: "withdrawn" },
  t("С этими эталонами поверка не начнётся:", "No verification starts with these standards:"),
  lines.map((line) => el("p", {}, say(line))));

function dueNotice(due) {
  const left = (days) => (days < 0 ? t("ПРОСРОЧЕН", "OVERDUE") : days ? t(`осталось дней: ${days}`, `days left: ${days}`) : t("последний день", "its last day"));
  return due.length > 0 && el(`div.notice.${due[0].days < 0 ? "bad" : "warn"}`, { id: "due-soon" },
    t("Эталоны, которым пора в поверку:", "Standards that are due for verification:"),
    due.map(({ standard, until, days }) => el("p", {}, `${say(standard)}: ${t("до", "until")} ${say(until)}, ${left(days)}`)));
}
