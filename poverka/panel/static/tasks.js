// Long work on the server: its progress, and its files.
"use strict";

// The result, or nothing after the refusal has been shown in `place`.
async function awaitTask(place, label, path, body) {
  const bar = el("progress"), count = el("span");
  fill(place, el("p.row.working", { role: "status" }, bar, label, count));
  let reply = await api(path, body);
  const { task } = reply.data;
  for (let pause = 40; reply.ok && !reply.data.done; pause = Math.min(2 * pause, 500)) {
    if (reply.data.progress) {
      [bar.value, bar.max] = reply.data.progress;
      count.textContent = reply.data.progress.join(t(" из ", " of "));
    }
    await new Promise((wake) => setTimeout(wake, pause));
    reply = await api(`/api/task/${task}`);
  }
  fill(place, !reply.ok && badNotice(refusalOf(reply)));
  return reply.ok ? { task, ...reply.data } : null;
}

// A browser may refuse to save several at once, so the links stay on the page.
function saveFiles({ task, files }) {
  const links = files.map((name) => el("a", { href: link(`/task/${task}/${encodeURIComponent(name)}`), download: name }, name));
  for (const each of links) each.click();
  return links.map((each, i) => [i > 0 && ", ", each]);
}
