// The question that is waiting, and its keys.
"use strict";

async function sendAnswer(prompt, text) {
  wentBack = false;
  await api("/api/answer", { prompt: prompt.id, text });
  await refresh();
}

// A form that is taken back comes again as it was sent, to be mended.
let wentBack = false;
const sentForms = new Map();

// A spreadsheet gives tabs within a row, and ends each row with a new line.
function pastedCells(text) {
  const rows = text.replace(/[\r\n]+$/, "").split(/\r\n|[\r\n]/).map((row) => row.split("\t"));
  const cells = rows.flat().map((cell) => cell.trim());
  return { cells, isBlock: rows.length > 1 && cells.length > rows.length };
}

function formField(field, index) {
  const more = { "data-name": field.key, ...(index === 0 && { id: "answer" }) };
  if (field.kind !== "choice") return el("input", { autocomplete: "off", maxLength: 128, ...more });
  return el("select", more, el("option", { value: "" }),
    field.choices.map((name, i) => el("option", { value: `${i + 1}` }, say(name))));
}

// Returns whether the field can hold it.
function putInto(control, field, text) {
  const named = field.choices.findIndex((name) => Object.values(name).some((word) => word.toLowerCase() === text.toLowerCase()));
  control.value = named < 0 ? text : `${named + 1}`;
  return control.value !== "" || text === "";
}

function valuesForm(prompt) {
  const { fields } = prompt, controls = fields.map(formField), shape = JSON.stringify(fields);
  const fault = el("p.notice.bad", { id: "paste-fault", role: "alert", hidden: true });
  const tell = (text) => Object.assign(fault, { textContent: text, hidden: !text });
  const values = () => controls.map((control) => control.value.trim());
  const keep = () => remember("answer", [prompt.id, values()]);
  const [id, typed] = recall("answer", []);
  // The readings of a hold are taken anew, so the old ones are not offered.
  const takenBack = wentBack && !prompt.settling && sentForms.get(shape);
  const start = id === prompt.id ? typed : prompt.refused ? prompt.refused.split("\t") : takenBack || [];
  controls.forEach((control, i) => { control.value = start[i] ?? ""; });
  controls[0].classList.add("first");
  const onpaste = (event) => {
    const { cells, isBlock } = pastedCells(event.clipboardData.getData("text/plain"));
    if (cells.length === 1) return;
    event.preventDefault();
    if (isBlock) return tell(t("В буфере несколько строк и столбцов. Скопируйте одну строку или один столбец.",
      "That is several rows and columns. Copy one row, or one column."));
    if (cells.length !== fields.length) return tell(t(`Нужно значений: ${fields.length}, а в буфере ${cells.length}. Ничего не вставлено.`,
      `${fields.length} values are wanted, and ${cells.length} were copied. Nothing was pasted.`));
    const unknown = cells.filter((cell, i) => !putInto(controls[i], fields[i], cell));
    tell(unknown.length ? t("Нет в списке: ", "Not in the list: ") + unknown.join("; ") : "");
    keep();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    const here = controls.indexOf(document.activeElement) + 1;
    const empty = [...controls.slice(here), ...controls].find((control) => !control.value.trim());
    if (empty) return empty.focus();
    sentForms.set(shape, values());
    sendAnswer(prompt, values().join("\t"));
  };
  const onkeydown = (event) => { if (event.key === "Enter" && event.target.tagName === "SELECT" && !event.repeat) onsubmit(event); };
  const shared = sharedSource(fields);
  const cell = (field, i) => el("label", {}, el("span", {}, capital(say(field.text).slice(shared.length))),
    el("span.entry", {}, controls[i], el("span.unit", {}, say(field.unit))));
  return el("form.values", { onsubmit, onpaste, onkeydown, oninput: () => { tell(""); keep(); } },
    el("div.cells", {}, fields.map(cell)), fault,
    el("div.row", {}, el("button.main", {}, t("Ввести", "Enter"), el("kbd", {}, "Enter")),
      el("small.grow", {}, t("Можно вставить строку или столбец из таблицы: Ctrl+V", "A row or a column of a spreadsheet can be pasted: Ctrl+V")),
      backControl(prompt)));
}

// "Corrector: ", if every question begins so.
function sharedSource(fields) {
  const first = say(fields[0].text), source = first.slice(0, first.lastIndexOf(": ") + 2);
  return source.length > 2 && fields.every((field) => say(field.text).startsWith(source)) ? source : "";
}

function backControl(prompt) {
  const { possible, text } = prompt.back;
  const goBack = async (event) => {
    if (event.detail > 1) return;
    wentBack = true;
    await api("/api/back", { prompt: prompt.id });
    await refresh();
  };
  return el("span.back", {},
    el("small", { id: "back-note" }, possible ? t("Отменит ответ: ", "Takes back: ") : t("Назад нельзя: ", "No way back: "), say(text)),
    button("plain", t("← Назад", "← Back"), goBack, { id: "back", disabled: !possible, "aria-describedby": "back-note" }));
}

function promptControls(prompt) {
  // The second click of a double one would land on the next prompt.
  const answer = (style, label, key, text) => button(style, [label, key && el("kbd", {}, key)],
    (event) => event.detail > 1 || sendAnswer(prompt, text), { "data-key": key });
  if (prompt.kind === "instruction") return answer("main.first", t("Выполнено", "Done"), "Enter", "");
  if (prompt.kind === "yes_no") {
    return [answer("plain", t("Да", "Yes"), "1", "yes"), answer("plain", t("Нет", "No"), "0", "no")];
  }
  if (prompt.kind === "choice") {
    const keyed = prompt.choices.length < 10;
    return prompt.choices.map((name, i) => answer("plain", capital(say(name)), keyed ? `${i + 1}` : "", `${i + 1}`));
  }
  const [id, typed] = recall("answer", []);
  const usual = prompt.key === "verifier" ? recall("verifier", "") : "";
  const input = el("input.first", {
    id: "answer", autocomplete: "off", maxLength: 200, "aria-labelledby": "question",
    value: id === prompt.id ? typed : prompt.refused || usual,
    placeholder: prompt.kind === "time" ? t("09:30 или 31.12.2027 09:30", "09:30 or 2027-12-31 09:30") : "",
    oninput: () => remember("answer", [prompt.id, input.value]),
  });
  const onsubmit = (event) => {
    event.preventDefault();
    if (!input.value.trim()) return;
    if (prompt.key === "verifier") remember("verifier", input.value);
    sendAnswer(prompt, input.value);
  };
  return el("form.row", { onsubmit }, input, el("span.unit", {}, say(prompt.unit)),
    el("button.main", {}, t("Ввести", "Enter"), el("kbd", {}, "Enter")));
}

function promptCard(prompt, stopping) {
  const isForm = prompt.fields.length > 0;
  const heading = isForm ? sharedSource(prompt.fields) + t("введите показания", "type the readings") : say(prompt.text);
  const [question, ...more] = heading.split("\n");
  const skip = () => confirmThen(t("Пропустить этот шаг?", "Skip this step?"),
    t("В протоколе он будет отмечен как невыполненный.", "The protocol will list it as not done."),
    t("Пропустить", "Skip"), () => api("/api/stop", { skipping: prompt.id }));
  return el("div.card.prompt", { id: "prompt", tabIndex: -1, "data-id": prompt.id, "data-kind": prompt.kind, "data-name": prompt.key },
    el("h2", { id: "question" }, capital(question)),
    more.length > 0 && el("ul", {}, more.map((line) => el("li", {}, line.trim()))),
    prompt.remarks.map((line) => el(`p.remark.${line.kind}`, {}, capital(say(line.text)))),
    isForm && valuesForm(prompt),
    el("div.row", {}, !isForm && promptControls(prompt),
      !isForm && ["yes_no", "choice"].includes(prompt.kind) && el("small", {}, t("цифра, затем Enter", "the digit, then Enter")),
      stopping && button("plain", t("Пропустить", "Skip"), skip, { id: "skip" }),
      !isForm && backControl(prompt)));
}

function ring() {
  const sound = new AudioContext(), tone = new OscillatorNode(sound, { frequency: 880 });
  tone.connect(new GainNode(sound, { gain: 0.2 })).connect(sound.destination);
  tone.start();
  setTimeout(() => sound.close(), 400);
}

function focusPrompt() {
  const card = $("prompt");
  if (!card || document.querySelector("dialog")) return;
  const first = card.querySelector(".first") ?? card;
  first.focus();
  first.select?.();
}

document.addEventListener("keydown", (event) => {
  if ($("run").hidden || document.querySelector("dialog")) return;
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  // A key that is held down must not answer prompts that nobody has read.
  if (event.repeat && /^(Enter| |\d)$/.test(event.key)) return event.preventDefault();
  if (event.key === "Escape") {
    event.preventDefault();
    return $("stop")?.click();
  }
  const idle = !event.target.closest("button, a, input, select, summary");
  const keyed = [...document.querySelectorAll("#prompt [data-key]")].find((each) => each.dataset.key === event.key);
  // A digit only picks. Were it to answer, the Enter that follows by habit would confirm the next prompt.
  if (keyed && event.key !== "Enter") keyed.focus();
  else if (keyed && idle) keyed.click();
  else if (event.key.length === 1 && event.key !== " " && !event.target.closest("form.values :is(input, select)")) $("answer")?.focus();
});
