// The question that is waiting, and its keys.
"use strict";

async function sendAnswer(prompt, text) {
  await api("/api/answer", { prompt: prompt.id, text });
  await refresh();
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
  const [question, ...more] = say(prompt.text).split("\n");
  const skip = () => confirmThen(t("Пропустить этот шаг?", "Skip this step?"),
    t("В протоколе он будет отмечен как невыполненный.", "The protocol will list it as not done."),
    t("Пропустить", "Skip"), () => api("/api/stop", { skipping: prompt.id }));
  return el("div.card.prompt", { id: "prompt", tabIndex: -1, "data-id": prompt.id, "data-kind": prompt.kind, "data-name": prompt.key },
    el("h2", { id: "question" }, capital(question)),
    more.length > 0 && el("ul", {}, more.map((line) => el("li", {}, line.trim()))),
    prompt.remarks.map((line) => el(`p.remark.${line.kind}`, {}, capital(say(line.text)))),
    el("div.row", {}, promptControls(prompt),
      ["yes_no", "choice"].includes(prompt.kind) && el("small", {}, t("цифра, затем Enter", "the digit, then Enter")),
      stopping && button("plain", t("Пропустить", "Skip"), skip, { id: "skip" })));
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
  const idle = !event.target.closest("button, a, input, summary");
  const keyed = [...document.querySelectorAll("#prompt [data-key]")].find((each) => each.dataset.key === event.key);
  // A digit only picks. Were it to answer, the Enter that follows by habit would confirm the next prompt.
  if (keyed && event.key !== "Enter") keyed.focus();
  else if (keyed && idle) keyed.click();
  else if (event.key.length === 1 && event.key !== " ") $("answer")?.focus();
});
