// What every page uses: the language, the making of elements, and the server.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const STARTS_RUNS = document.documentElement.dataset.startsRuns === "1";

function recall(key, otherwise) {
  try { return JSON.parse(localStorage.getItem(key)) ?? otherwise; } catch { return otherwise; }
}

function remember(key, value) {
  try { localStorage.setItem(key, JSON.stringify(value)); } catch { /* storage is off or full */ }
}

let language = recall("language", document.documentElement.lang);
const t = (ru, en) => (language === "ru" ? ru : en);
const say = (words) => (words && typeof words === "object" ? words[language] : words ?? "");
// Words only: δ and Δ, or p and P, are different quantities.
const capital = (text) => text.replace(/^(?:[а-яё](?=[а-яё ])|[a-z](?=[a-z]{2,}[ :]))/, (letter) => letter.toUpperCase());
const $ = (id) => document.getElementById(id);
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// el("p.note", {title: …}, children…). A string always becomes text, never markup.
function el(name, properties, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(properties ?? {})) {
    if (key.includes("-")) node.setAttribute(key, value);
    else node[key] = value;
  }
  node.append(...present(children));
  return node;
}

const fill = (node, ...children) => node.replaceChildren(...present(children));
const button = (style, label, onclick, more) =>
  el(`button.${style}`, { type: "button", onclick, ...more }, label);
const labelled = (label, ...rest) => el("label.field", {}, el("span", {}, label), rest);

// Draws only when `data` has changed, so that focus and what is being typed are kept.
function draw(id, data, content) {
  const node = $(id), key = JSON.stringify([language, data]);
  if (node.drawn === key) return false;
  node.drawn = key;
  fill(node, content());
  return true;
}

async function api(path, body) {
  const headers = { "X-Panel-Token": TOKEN, "Content-Type": "application/json" };
  try {
    const reply = await fetch(path, body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers });
    return { ok: reply.ok, status: reply.status, data: await reply.json().catch(() => ({})) };
  } catch {
    return { ok: false, status: 0, data: {} };
  }
}

function refusalOf(reply) {
  if (reply.data.refusal) return reply.data.refusal;
  return { ru: `Панель не ответила (код ${reply.status}).`, en: `The panel did not answer (code ${reply.status}).` };
}

const link = (path, more = {}) => `${path}?${new URLSearchParams({ ...more, token: TOKEN })}`;
const verdictName = (verdict) => ({
  fit: t("Пригоден", "Fit"),
  unfit: t("Непригоден", "Unfit"),
  incomplete: t("Не завершена", "Incomplete"),
})[verdict];
const unitName = (unit) => `${unit.model} ${t("№", "No.")} ${unit.serial}`;

// The safe answer has the focus, and Escape gives it too.
function confirmThen(question, detail, yes, action) {
  const dialog = el("dialog", { onclose: () => { dialog.remove(); focusPrompt(); } },
    el("h2", {}, question), el("p", {}, detail),
    el("div.row", {},
      button("plain", t("Нет, продолжать", "No, go on"), () => dialog.close(), { autofocus: true }),
      button("danger", yes, () => { dialog.close(); action(); }, { id: "confirm" })));
  document.body.append(dialog);
  dialog.showModal();
}
