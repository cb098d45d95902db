// The settling plot, and an error drawn between its limits.
"use strict";

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

function minutesAndSeconds(seconds) {
  const whole = Math.max(0, Math.ceil(seconds)), two = (n) => String(n).padStart(2, "0");
  return `${two(Math.floor(whole / 60))}:${two(whole % 60)}`;
}

function settlingPlot(points) {
  const [left, right, top, bottom] = [100, 470, 12, 92];
  const values = points.map(([, value]) => value);
  const low = Math.min(...values), high = Math.max(...values);
  const first = points[0][0], last = points.at(-1)[0];
  const x = (time) => left + (right - left) * (last > first ? (time - first) / (last - first) : 1);
  const y = (value) => bottom - (bottom - top) * (high > low ? (value - low) / (high - low) : 0.5);
  const figure = (value) => value.toLocaleString(language, { maximumSignificantDigits: 7, useGrouping: false }).replace("-", "−");
  const text = (px, py, anchor, content) => shape("text", { x: px, y: py, "text-anchor": anchor }, content);
  return shape("svg", { viewBox: "0 0 480 120", class: "plot", role: "img", "aria-label": t("Установление показаний", "Settling") },
    ...[...new Set([low, high])].flatMap((value) => [
      shape("line", { x1: left, x2: right, y1: y(value), y2: y(value) }),
      text(left - 8, y(value) + 6, "end", figure(value))]),
    shape("polyline", { points: points.map(([time, value]) => `${x(time)},${y(value)}`).join(" ") }),
    shape("circle", { cx: x(last), cy: y(values.at(-1)), r: 6 }),
    text(left, 116, "start", `−${minutesAndSeconds(last - first)}`),
    text(right, 116, "end", t("сейчас", "now")));
}

// The band is what is allowed. A value far outside it stays at the edge.
function errorBar(check) {
  if (check.place === null) return null;
  const x = 70 + 48 * Math.max(-1.3, Math.min(1.3, check.place));
  return shape("svg", { viewBox: "0 0 140 22", class: `bar ${check.passed ? "passed" : "failed"}`, "aria-hidden": true },
    shape("rect", { x: 22, y: 4, width: 96, height: 14 }),
    shape("path", { d: "M22 1V21M118 1V21M70 7V15" }),
    shape("circle", { cx: x, cy: 11, r: 7 }));
}
