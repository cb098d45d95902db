// Протокол поверки. Лаборатория может менять здесь вёрстку и формулировки.
// The verification protocol. A laboratory may change its layout and wording here.
// What it shares with the short protocol is in protocol-parts.typ.
//
// The fields of `data` are text: never `eval` them. Numbers and dates are already printed in the
// protocol's language, and a missing value is "".
//   `language` (ru, en), `kind` (initial, periodic), `verdict` (fit, unfit, incomplete), `simulated`
//   `short` (true in short.typ)
//   `id` (the folder's name), `number` (the protocol's, or else the id)
//   `procedure`, `title`, `methodology`, `verifier`
//   `correction`: lines on what it replaces and why, then each change; empty in an original
//   `date` (the last day), `started`, `finished`, `zone` (their offset from UTC)
//   `laboratory`: `name`, `address`, `accreditation`
//   `unit`: `name`, `model`, `serial`, `owner`, `type_approval`, `year`,
//     `particulars` (`label`, `value`)
//   `conditions`: by row, `clauses`, `times`, `passed`; by quantity, `columns` (`label`, `unit`,
//     `limit`, `cells`, `least`, `greatest`; these cells also have `failed`, and `voided` says
//     that the last two leave out a value that was out of limits before a break)
//   `standards`: `name`, `model`, `serial`, `type_approval`, `standard_number`, `characteristics`,
//     `certificate`, `valid_until`
//   `operations`: `clause`, `title`, `status`, `reason`, `notes`, `body` (tables and charts, in
//     order), `plots` of errors (`title`, `symbol`, `svg`)
//   `changes`: `clause`, `instrument`, `label`, and the cells `found` and `restored` (or none)
//   `reasons`, `conclusions`, `warnings`, `breaks`, `marginal`: lists of text
//   `readings`: `total`, `left_out`, `assemblies` (the parts of each composite instrument),
//     `groups` (`clause`, `date`, `rows`)
//   `sources` (`role`, `name`, `version`, `sha256`), `journal_sha256` (of the last line)
// Their parts:
//   A table: `kind` (checks, or table for an exhibit), `title`, `columns`, `rejected` (by row).
//     Empty in an exhibit: `symbol`, `formula`, `subject` (unit, bench), `passed`, `marginal`
//   A chart: `kind` (chart), `title`, `svg`
//   A column: `label`, `unit`, `cells`, `align` (left, center, digits), `role` (title, series,
//     figure, value, limit, uncertainty, ratio, formula, readings, rejected)
//   A cell: `text`, `number` (true for a bare number), `typed`
//   A row of readings: `id`, `time`, `instrument` ("" for the verifier), `label`, `value`, `typed`,
//     `rejected`. Five or more of one channel are folded: `id` and `time` are ranges, and in place
//     of `value` come `unit` and `values`, tens of them as `text` with the `id` of the first

#import "protocol-parts.typ": *
#show: pages

// ---------------------------------------------------------------- The document

#align(center, {
  set text(hyphenate: false)
  let laboratory = data.laboratory
  text(12pt, strong(laboratory.name))
  if laboratory.address != "" [\ #laboratory.address]
  if laboratory.accreditation != "" [
    \ #t[Номер в реестре аккредитованных лиц][Accreditation number]: #laboratory.accreditation
  ]
  line(length: 100%, stroke: 0.8pt)
  v(4pt)
  text(15pt, tracking: 0.5pt, strong(upper(title)))
  block(above: 8pt, below: 14pt)[#numero#data.number #t[от][of] #data.date]
})

#correction

#fields(
  (t[Средство измерений][Instrument], strong[#data.unit.name #data.unit.model]),
  (t[Заводской номер][Serial number], text(hyphenate: false, strong(data.unit.serial))),
  (t[Номер утверждённого типа][Type approval number], data.unit.type_approval),
  (t[Год выпуска][Year of manufacture], data.unit.year),
  (t[Владелец][Owner], data.unit.owner),
  (t[Вид поверки][Kind of verification], kinds.at(data.kind)),
  (t[Методика поверки][Methodology], data.methodology),
  (t[Начало и окончание][Started and finished], [#data.started — #data.finished (#data.zone)]),
  (t[Итог][Result], (if data.verdict == "fit" { strong } else { alarm })(verdicts.at(data.verdict))),
)
#warnings

#if data.breaks != () [
  = #t[Перерывы в поверке][Breaks in the verification]
  #list(marker: [—], ..data.breaks)
]

#if data.unit.particulars != () [
  = #t[Характеристики средства измерений][Particulars of the instrument]
  #fields(..data.unit.particulars.map(entry => (entry.label, entry.value)))
]

= #t[Условия поверки][Conditions]

#let room = data.conditions
#room-extremes
#if room.columns != () {
  small(t[Все измерения условий~— в~приложении~Б.][Every reading of the room is in appendix~B.])
}
#let readings-appendix = if room.columns == () { t("Б", "B") } else { t("В", "C") }

= #t[Средства поверки][Standards used]

#if data.standards == () { t[Не применялись.][None.] } else {
  let lines(..texts) = texts.pos().filter(text => text != "").join(linebreak(), default: "—")
  let after(label, value) = if value == "" { "" } else { label + value }
  show table.cell: set text(hyphenate: false)
  set table.cell(breakable: false)
  table(
    columns: (1fr, auto, 1fr, 45mm),
    align: (x, y) => horizon + if y == 0 or x == 1 { center } else { left },
    table.header(
      t[Наименование, тип][Name and model], t[Заводской\ номер][Serial\ number],
      t[Характеристики][Characteristics], t[Свидетельство о~поверке][Certificate],
    ),
    ..data.standards.map(standard => (
      lines(
        standard.name + " " + standard.model,
        after(t("тип ", "type ") + numero, standard.type_approval),
        after(t("эталон ", "standard ") + numero, standard.standard_number),
      ),
      standard.serial,
      lines(..standard.characteristics),
      lines(standard.certificate, after(t("действует до ", "valid until "), standard.valid_until)),
    )).flatten(),
  )
}

= #t[Операции поверки][Operations]

#small(t(
  [Номера операций и~формул даны по методике поверки, номера отсчётов~— по приложению~#readings-appendix.],
  [Operations and formulas are numbered as in the methodology, and readings as in
    appendix~#readings-appendix.],
))

#let account(operation) = {
  let has-body = operation.body != () or operation.reason != "" or operation.notes != ()
  block(sticky: has-body, breakable: false, above: 13pt, below: 5pt, grid(
    columns: (1fr, auto), column-gutter: 6mm,
    text(hyphenate: false, strong[#t[п.~][]#operation.clause#h(0.6em)#operation.title]),
    status-of(operation),
  ))
  if operation.reason != "" {
    block(above: 5pt, text(9.5pt)[#t[Причина][Reason]: #operation.reason])
  }
  for part in operation.body {
    if part.kind == "checks" { check-table(part, check-caption(part, operation)) }
    if part.kind == "table" { exhibit-table(part) }
    if part.kind == "chart" { chart(part.svg, part.title) }
  }
  for note in operation.notes {
    block(above: 5pt, par(justify: true, text(9.5pt)[#emph(t[Примечание.][Note.]) #note]))
  }
  for plot in operation.plots {
    chart(plot.svg, [#plot.symbol #t[и~пределы][and its limits], #clause(operation.clause)])
  }
}

#for operation in data.operations { oriented(operation, account(operation)) }

#if data.changes != () [
  = #t[Настройки владельца, изменённые на время поверки][Owner's settings changed for the verification]

  #let lost = plain(t("не\u{a0}восстановлено", "not restored")) + (failed: true)
  #let column(heading, cell) = (heading: heading, cells: data.changes.map(cell))
  #let columns = (
    column(t("Настройка", "Setting"), change => plain(change.label)) + (align: "left"),
    column(t("Прибор", "Instrument"), change => plain(change.instrument)),
    column(t("Пункт", "Clause"), change => plain(change.clause)),
    column(t("Было", "As found"), change => change.found),
    column(t("Восстановлено", "Restored"), change => {
      if change.restored == none { lost } else { change.restored }
    }),
  )
  #fitted-table(columns)
]

#if data.marginal != () [
  = #t[Результаты вблизи предела][Marginal passes]
  #block(sticky: true, marginal-passes)
  #text(9.5pt, list(marker: [—], ..data.marginal))
]

// The signature never stands on a page without the conclusion, unless that is longer than a page.
#block(above: 15pt, breakable: (data.reasons + data.warnings).sum(default: "").len() > 3000)[
  = #t[Заключение][Conclusion]

  #block(width: 100%, stroke: 0.8pt, inset: 8pt)[
    #data.unit.name #data.unit.model, #t[заводской][serial] #numero#data.unit.serial.

    #conclusions.at(data.verdict)

    #for statement in data.conclusions [#statement

    ]
    #if data.reasons != () [
      #t[Причины][Reasons]:
      #list(marker: [—], ..data.reasons)
    ]
  ]
  #warnings
  #if data.marginal != () {
    par(text(9.5pt)[
      #t[Результатов вблизи предела (см. выше)][Marginal passes, listed above]: #data.marginal.len().
    ])
  }
  #par(justify: true, text(9.5pt, decision-rule))

  #v(9mm)
  #signature
]

// ---------------------------------------------------------------- Appendices

#set heading(numbering: none)
#pagebreak(weak: true)

#block(breakable: false)[
  = #t[Приложение А. Версии и контрольные суммы][Appendix A. Versions and checksums]

  #let digest(sum) = text(6.8pt, font: "DejaVu Sans Mono", sum)
  #table(
    columns: (auto, 1fr, auto),
    align: horizon,
    table.header(t[Что][What], t[Имя, версия][Name and version], [SHA-256]),
    ..data.sources.map(source => (
      sources.at(source.role, default: source.role),
      [#source.name #source.version],
      digest(source.sha256),
    )).flatten(),
    t[Журнал][Journal], t[journal.jsonl, последняя строка][journal.jsonl, last line],
    digest(data.journal_sha256),
  )
]

#if room.columns != () {
  heading(t[Приложение Б. Условия поверки][Appendix B. Conditions])
  let when((row, number)) = if number != "" { clause(number) } else {
    if row == 0 or data.breaks == () { t("в начале", "at the start") } else { t("после перерыва", "after the break") }
  }
  let unbroken(time) = time.replace(" ", "\u{a0}")
  fitted-table((
    (
      heading: t("Когда", "When"),
      cells: (headings.limit, ..room.clauses.enumerate().map(when)).map(plain),
    ),
    (heading: t("Время", "Time"), cells: ("", ..room.times.map(unbroken)).map(plain)),
    ..room.columns.map(column => (
      heading: with-unit(column.label, column.unit), cells: (plain(column.limit), ..column.cells),
    )),
    (heading: headings.outcome, cells: (plain(""), ..room.passed.map(outcome))),
  ))
}

#let readings = data.readings
#let rows = readings.groups.map(group => group.rows).sum(default: ())
#let long = rows.map(row => 1 + row.values.len()).sum(default: 0) > 48

= #t[Приложение #readings-appendix. Отсчёты][Appendix #readings-appendix. Readings]

#block(text(8.5pt)[
  #t[Всего отсчётов в~записи поверки (record.json)][Readings in the record (record.json)]:
  #readings.total.
  #if readings.left_out != "0" {
    t(
      [Из них здесь не приведены снятые при ожидании стабильности и~не вошедшие в~проверки:],
      [Of these, taken while waiting for stability, used by no check and not listed here:],
    )
    [ #readings.left_out.]
  }
  #if rows.any(row => row.values != ()) {
    t(
      [В~сериях отсчётов перед каждым десятым значением стоит его номер в~скобках.],
      [In a run of readings, every tenth value has its number before it in brackets.],
    )
  }
  #for (first, ..others) in readings.assemblies [
    \ #first — #t[в~комплекте с][together with] #others.join("; ").
  ]
  \ #t[\*~Введено поверителем вручную.][\*~Typed by the verifier.]
])

#let list-of-readings = if readings.groups != () {
  show table: set text(if long { 7pt } else { 8pt })
  set par(leading: 0.35em)
  set text(hyphenate: false)
  let across(body, ..style) = table.cell(colspan: 4, align: left, ..style, body)
  let source(reading) = if reading.instrument == "" { t("поверитель", "verifier") } else {
    reading.instrument
  }
  let rejection(reading) = if reading.rejected != "" {
    emph[\ #t[Отклонён][Rejected]: #reading.rejected]
  }
  let folded(run) = across(breakable: run.values.len() > 4, inset: (y: 3pt), {
    let heading = (run.id, run.time, source(run), with-unit(run.label, run.unit))
    let values = run.values.map(ten => "[" + ten.id + "]\u{a0}" + ten.text).join("; ")
    emph(heading.join(" · "))
    if run.typed { "*" }
    linebreak()
    if run.rejected == "" { values } else { strike(values) }
    rejection(run)
  })
  let row(reading) = if reading.values != () { folded(reading) } else { (
    reading.id,
    reading.time,
    if reading.instrument == "" { source(reading) } else {
      reading.instrument.replace(regex("[^ -]{9}"), long-word => long-word.text + "\u{200b}")
    },
    // One cell for both, so that either may take the room that the other leaves.
    {
      let value = if reading.rejected == "" { reading.value } else { strike(reading.value) }
      reading.label + " " + box(width: 1fr) + sym.wj
      if reading.value.len() < 60 { box(value) } else { value }
      if reading.typed { star }
      rejection(reading)
    },
  ) }
  let group(group) = (
    table.header(level: 2, across(fill: shade, strong(
      if group.clause == "" { group.date } else [#clause(group.clause), #group.date],
    ))),
    ..group.rows.map(row),
  )
  set table.cell(breakable: false)
  table(
    columns: if long { (7mm, 10.5mm, 15.5mm, 1fr) } else { (10mm, 16mm, 35mm, 1fr) },
    align: (right, left, left, left),
    stroke: (_, y) => if y == 0 { (y: 0.4pt) },
    fill: none,
    inset: (x, _) => (left: 2pt, right: if x == 3 { 4pt } else { 2pt }, y: 1.9pt),
    table.header(
      numero.trim(), t[Время][Time], t[Прибор][Source],
      t[Величина][Quantity] + h(1fr) + headings.value,
    ),
    ..readings.groups.map(group).flatten(),
  )
}

#columns(if long { 2 } else { 1 }, gutter: 5mm, {
  list-of-readings
  block(width: 100%, stroke: (top: 0.8pt), inset: (top: 6pt), {
    align(center, strong(t[Конец протокола][End of the protocol]))
  })
})
