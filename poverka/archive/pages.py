"""The pages of an archive's site: its units, and each unit's history. They need no network."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from poverka.archive import listing
from poverka.archive.drift import Drift, drifts
from poverka.archive.summary import Summary, standing, stands, unit_of
from poverka.phrases import STATUSES, check_line, shown_status
from poverka.record_format import Record
from poverka.text import Language, Text

#: Stands in every page, and tells a site from a folder of someone's own files.
SIGNATURE = '<meta name="generator" content="poverka">'
_TITLE = Text("Архив поверок", "Archive of verifications")
_MODELLED = Text(
    "ИМИТАЦИЯ: показания получены на модели. Это не поверки.",
    "SIMULATED: the readings come from a model. These are not verifications.",
)
_STYLE = (
    "body{font:15px/1.4 system-ui,sans-serif;max-width:1240px;margin:24px auto;padding:0 16px;"
    "color:#1b1b1b;background:#fff}table{border-collapse:collapse;margin:8px 0}"
    "td,th{border-bottom:1px solid #ccc;padding:4px 14px 4px 0;text-align:left;"
    "overflow-wrap:anywhere}h3{margin:28px 0 4px}a{color:#0b57a4}input{font:inherit;padding:6px;"
    "width:min(420px,90%)}svg{width:600px;max-width:100%;height:auto;vertical-align:top}"
    ".fit{color:#14692e}.unfit{color:#b00020;font-weight:600}.incomplete{color:#8a5a00}"
    ".replaced{color:#777}.notice{background:#fff3cd;padding:8px 12px}summary{cursor:pointer}"
)
_FILTER = (
    "const fold=t=>t.toLowerCase().replaceAll('ё','е');"
    "document.querySelector('input').oninput=e=>{"
    "for(const row of document.querySelectorAll('tbody tr'))"
    "row.hidden=!fold(row.textContent).includes(fold(e.target.value.trim()))}"
)


class _Html(str):
    """Markup. Anything else is escaped on its way into a page."""


@dataclass(frozen=True)
class Visit:
    """One run in a unit's history, with the addresses of its documents by name."""

    summary: Summary
    record: Record
    links: Sequence[tuple[Text, str]]


def page_name(*identity: object) -> str:
    """Safe on any file system, whatever a serial number holds."""
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:20] + ".html"


def by_unit(runs: Iterable[Summary]) -> dict[str, list[Summary]]:
    """By the name of the unit's page."""
    units: dict[str, list[Summary]] = {}
    for run in runs:
        units.setdefault(page_name(*unit_of(run)), []).append(run)
    return units


class Pages:
    def __init__(self, language: Language) -> None:
        self._language: Language = language

    def index(self, units: dict[str, list[Summary]], problems: Sequence[Text]) -> bytes:
        """Each unit's runs are the newest first."""
        hint = self._html(Text("Заводской номер, владелец, модель…", "Serial, owner, model…"))
        parts = [self._tag("h1", _TITLE), f'<input placeholder="{hint}" aria-label="{hint}">']
        parts += [self._notice(Text("Не учтено: ", "Left out: ") + each) for each in problems]
        headings = [listing.SERIAL, listing.MODEL, listing.OWNER, Text("Записей", "Runs")]
        headings += [Text("Последняя поверка", "Last verified"), listing.VERDICT]
        for simulated in (False, True):
            rows = []
            for name, runs in units.items():
                last = next(filter(stands, runs), runs[0])
                if last["simulated"] == simulated:
                    link = self._link(last["serial"], f"units/{name}")
                    about = (link, last["model"], Text(**last["owner"]), len(runs))
                    until = listing.day(None if last["replaced_by"] else last["valid_until"])
                    rows.append((*about, listing.day(last["finished"]), self._outcome(last), until))
            if rows:
                parts += [self._notice(_MODELLED)] * simulated
                parts.append(self._table([*headings, listing.VALID_UNTIL], rows))
        return self._page(_TITLE, [*parts, f"<script>{_FILTER}</script>"])

    def unit(self, visits: Sequence[Visit]) -> bytes:
        """The visits are the newest first."""
        last = next((v.summary for v in visits if not v.summary["replaced_by"]), visits[0].summary)
        title = Text(**last["name"]) + f" {last['model']}" + Text(" № ", " No. ") + last["serial"]
        back = self._link(Text.of("← ") + _TITLE, "../index.html")
        parts: list[str] = [self._tag("p", back)]
        parts += [self._notice(_MODELLED)] * last["simulated"]
        parts += [self._tag("h1", title), self._tag("h2", Text("История", "History"))]
        headings = [listing.DATE, listing.PROTOCOL, listing.VERDICT, listing.VALID_UNTIL]
        headings += [listing.OWNER, Text("Документы", "Documents")]
        parts.append(self._table(headings, map(self._visit, visits)))
        read = {visit.summary["folder"]: visit.record for visit in visits}
        records = [read[run["folder"]] for run in standing([visit.summary for visit in visits])]
        if found := drifts(records, self._language):
            parts.append(self._tag("h2", Text("От поверки к поверке", "Across verifications")))
            parts += map(self._drift, found)
        parts.append(self._tag("h2", Text("Результаты", "Results")))
        return self._page(title, [*parts, *map(self._results, visits)])

    def _visit(self, visit: Visit) -> Sequence[object]:
        run = visit.summary
        return (
            listing.day(run["finished"]),
            run["number"] or run["id"],
            self._outcome(run),
            listing.day(run["valid_until"]),
            Text(**run["owner"]),
            _Html(" · ".join(self._link(*link) for link in visit.links)),
        )

    def _drift(self, drift: Drift) -> str:
        headings = [Text("№", "No."), listing.DATE]
        headings += [Text("Наименьшее", "Lowest"), Text("Наибольшее", "Highest")]
        rows = []
        for place, date, ends in drift.rows(self._language):
            cells = (self._tag("span", value, "" if passed else "unfit") for value, passed in ends)
            rows.append((place, date, *cells))
        return self._tag("h3", drift.title) + "".join(drift.svgs) + self._table(headings, rows)

    def _results(self, visit: Visit) -> str:
        record, run = visit.record, visit.summary
        label = Text.join(", ", (listing.day(run["finished"]), run["id"], listing.outcome(run)))
        parts = [self._tag("summary", label)]
        notices = [run["mistaken"], *record["reasons"], *record["warnings"]]
        parts += [self._notice(Text(**text)) for text in notices if text]
        for operation in record["operations"]:
            title = Text.of(f"{operation['clause']} ") + Text(**operation["title"])
            parts.append(self._tag("h4", title + " — " + STATUSES[shown_status(operation)]))
            for check in operation["checks"]:
                line = check_line(check, self._language, record["unit_names"])
                parts.append(self._tag("div", line, "" if check["passed"] else "unfit"))
        return f"<details>{''.join(parts)}</details>"

    def _outcome(self, run: Summary) -> _Html:
        style = "replaced" if run["replaced_by"] or run["mistaken"] else run["verdict"]
        return self._tag("span", listing.outcome(run), style)

    def _html(self, value: object) -> str:
        return value if isinstance(value, _Html) else escape(Text.of(value)[self._language])

    def _tag(self, name: str, value: object, style: str = "") -> _Html:
        attribute = f' class="{style}"' if style else ""
        return _Html(f"<{name}{attribute}>{self._html(value)}</{name}>")

    def _notice(self, text: Text) -> _Html:
        return self._tag("p", text, "notice")

    def _link(self, label: object, address: str) -> _Html:
        return _Html(f'<a href="{escape(address)}">{self._html(label)}</a>')

    def _table(self, headings: Sequence[Text], rows: Iterable[Sequence[object]]) -> str:
        head = "".join(self._tag("th", heading) for heading in headings)
        body = "".join(f"<tr>{''.join(self._tag('td', c) for c in row)}</tr>" for row in rows)
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

    def _page(self, title: Text, parts: Iterable[str]) -> bytes:
        return (
            f'<!DOCTYPE html><html lang="{self._language}"><head><meta charset="utf-8">{SIGNATURE}'
            '<meta name="viewport" content="width=device-width"><meta '
            'http-equiv="Content-Security-Policy" content="default-src \'none\'; '
            "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">"
            f"{self._tag('title', title)}<style>{_STYLE}</style></head>"
            f"<body>{''.join(parts)}</body></html>"
        ).encode(errors="replace")
