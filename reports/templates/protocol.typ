// Протокол поверки. Лаборатория может менять здесь вёрстку и формулировки.
// The verification protocol. A laboratory may change its layout and wording here.
//
// The fields of `data` are text: never `eval` them. Numbers and dates are already printed in the
// protocol's language, and a missing value is "".
//   `language` (ru, en), `kind` (initial, periodic), `verdict` (fit, unfit, incomplete), `simulated`
//   `id` (the folder's name), `number` (the protocol's, or else the id)
//   `procedure`, `title`, `methodology`, `verifier`
//   `correction`: lines on what it replaces and why, then each change; empty in an original
//   `date` (the last day), `started`, `finished`, `zone` (their offset from UTC)
//   `laboratory`: `name`, `address`, `accreditation`
//   `unit`: `name`, `model`, `serial`, `owner`, `type_approval`, `year`,
//     `particulars` (`label`, `value`)
//   `conditions`: by row, `clauses`, `times`, `passed`; by quantity, `columns` (`label`, `unit`,
//     `limit`, `cells`, which also have `failed`)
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

#let data = json(bytes(sys.inputs.data))
#let t(ru, en) = if data.language == "ru" { ru } else { en }

// ---------------------------------------------------------------- Wording

#let kinds = (initial: t("первичная", "initial"), periodic: t("периодическая", "periodic"))
#let statuses = (
  passed: t("соответствует", "passed"),
  failed: t("не\u{a0}соответствует", "failed"),
  error: t("не\u{a0}завершена", "not finished"),
  not_applicable: t("не\u{a0}применяется", "not applicable"),
  not_run: t("не\u{a0}проводилась", "not run"),
)
#let verdicts = (
  fit: t("пригодно к применению", "fit for use"),
  unfit: t("непригодно к применению", "unfit for use"),
  incomplete: t("поверка не завершена", "verification not completed"),
)
#let conclusions = (
  fit: t(
    [По результатам поверки средство измерений признано *пригодным к~применению*.],
    [On the results of the verification, the instrument is found *fit for use*.],
  ),
  unfit: t(
    [По результатам поверки средство измерений признано *непригодным к~применению*.],
    [On the results of the verification, the instrument is found *unfit for use*.],
  ),
  incomplete: t(
    [*Поверка не завершена.* Заключение о~пригодности средства измерений не выносится.],
    [*The verification was not completed.* No conclusion is drawn on the instrument's fitness.],
  ),
)
#let decision-rule = t(
  [Правило принятия решения~— простая приёмка, без защитной полосы: результат соответствует требованиям, если погрешность не выходит
    за пределы, установленные методикой поверки. Сравниваются неокруглённые значения; значение,
    равное пределу, соответствует. Неопределённость приведена для сведения и~на решение не влияет.
    Результаты относятся только к~указанному средству измерений.],
  [Decision rule: simple acceptance, with no guard band. A result passes if the error is within the limits that the methodology sets.
    Unrounded values are compared, and a value equal to the limit passes. Uncertainty is given for
    information, and does not affect the decision. The results relate only to the instrument named here.],
)
#let marginal = t("вблизи предела", "marginal")
#let marginal-passes = t(
  [Эти результаты соответствуют требованиям, но отстоят от предела меньше чем на~U:],
  [These results pass, but lie closer to the limit than U:],
)
#let uncertainty-legend = t(
  [U~— расширенная неопределённость (k~=~2), вносимая эталонами; TUR~— отношение предела к~U.],
  [U is the expanded uncertainty (k~=~2) that the standards give; TUR is the limit over U.],
)
#let headings = (
  title: t("Что проверяется", "What is checked"),
  series: t("Серия", "Series"),
  figure: "",
  value: t("Значение", "Value"),
  limit: t("Норма", "Required"),
  formula: t("Формула", "Formula"),
  readings: t("Отсчёты", "Readings"),
  rejected: t("Строка отклонена", "Row rejected"),
  outcome: t("Результат", "Outcome"),
)
#let sources = (
  framework: t("Программа", "Software"),
  procedure: t("Процедура", "Procedure"),
  drivers: t("Драйверы", "Drivers"),
  station: t("Станция", "Station"),
  register: t("Перечень эталонов", "Register"),
  passport: t("Паспорт", "Passport"),
  readings: t("Файл отсчётов", "File of readings"),
)
#let typed-legend = t(
  [\*~Введено поверителем вручную или рассчитано по введённому значению.],
  [\*~Typed by the verifier, or calculated from a typed value.],
)
#let bench-legend = t(
  [Эти проверки относятся к~проведению поверки, а~не к~пригодности средства измерений.],
  [These checks concern the conduct of the verification, not the instrument's fitness.],
)
#let numero = t("№\u{a0}", "No.\u{a0}")
#let clause(number) = t("п.\u{a0}", "clause\u{a0}") + number
#let title = t("Протокол поверки", "Verification protocol")

// ---------------------------------------------------------------- Page

#let text-width = 175mm
// An operation with a table of more columns than this is printed on landscape pages.
#let portrait-columns = 13
#let landscape-width = 271mm
#let shade = luma(238)
#let alarm(body) = text(fill: rgb("#b00020"), weight: "bold", body)
#let small(body) = block(above: 5pt, text(8.5pt, body))

#set document(title: title + " " + data.number, author: data.laboratory.name)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: data.language, hyphenate: true)
#set par(leading: 0.5em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (left: 22mm, right: 210mm - 22mm - text-width, top: 18mm, bottom: 20mm),
  header: if data.simulated {
    align(center, text(9pt, alarm(t(
      [ИМИТАЦИЯ: показания получены на модели. Документ не подтверждает поверку.],
      [SIMULATED: the readings come from a model. This document attests no verification.],
    ))))
  },
  footer: context {
    set text(8.5pt)
    let (number, total) = (counter(page).get().first(), counter(page).final().first())
    grid(
      columns: (1fr, auto), stroke: (top: 0.4pt), inset: (top: 4pt),
      [#title #numero#data.number], t([Страница #number из #total], [Page #number of #total]),
    )
  },
)
#set heading(numbering: "1")
#show heading: set text(11.5pt, hyphenate: false)
#show heading: set block(above: 15pt, below: 7pt)
#set table(stroke: 0.4pt, inset: (x: 4pt, y: 3.5pt), fill: (_, y) => if y == 0 { shade })
#show table: set text(9pt)
#set figure(gap: 2pt, supplement: t[Рисунок][Figure])
#set figure.caption(separator: [ — ])
#show figure: set block(below: 11pt)
#show figure.caption: set text(9pt)

// ---------------------------------------------------------------- Parts

// It takes no room, so that the digits of a column stay under one another.
#let star = sym.wj + box(width: 0pt, align(left, "*"))
#let marked(cell) = {
  let style = if cell.at("failed", default: false) { alarm } else if "struck" in cell { strike }
  if style == none { cell.text } else { style(cell.text) }
  if cell.typed { star }
}
#let outcome(passed) = (
  text: if passed { statuses.passed } else { statuses.failed },
  number: false, typed: false, failed: not passed,
)
#let check-outcome((passed, is-marginal)) = if is-marginal {
  outcome(passed) + (text: statuses.passed + ",\n" + marginal)
} else { outcome(passed) }
#let plain(text) = (text: text, number: false, typed: false)
#let with-unit(label, unit) = if unit == "" { label } else {
  label + ", " + unit.replace("/", "/\u{2060}").replace(" ", "\u{a0}")
}
#let longest(texts) = texts.sorted(key: text => text.clusters().len()).last(default: "")
#let longest-word(texts) = longest(texts.map(text => text.split(regex("[ \n\u{200b}]"))).flatten())

#let fields(..rows) = grid(
  columns: (58mm, 1fr), column-gutter: 3mm, row-gutter: 5.5pt,
  ..rows.pos().filter(row => row.last() != "").flatten(),
)

// Columns are (heading, cells, align). Typst would print a table that is too wide with its
// digits overlapping, so this one is set smaller, and then cut into parts with numbered rows.
#let fitted-table(columns, legend: none, shaded: ()) = context {
  let text-width = if page.flipped { landscape-width } else { text-width }
  let padding = 9pt
  let sized(column) = {
    let weight = if column.cells.any(cell => cell.at("failed", default: false)) { 700 } else { 400 }
    let width(sample) = measure(text(9pt, weight: weight, sample)).width
    let texts = column.cells.map(cell => cell.text)
    let digits = longest(column.cells.filter(cell => cell.number).map(cell => cell.text))
    let least = calc.min(55mm, calc.max(..(texts, (column.heading,)).map(longest-word).map(width)))
    let full = width(longest(texts))
    (align: "digits") + column + (
      digits: width(digits),
      least: calc.max(least, calc.min(full, 20mm)),
      wanted: calc.max(least, calc.min(full, 110mm), calc.min(width(column.heading), 24mm)),
    )
  }
  let columns = columns.map(sized)
  let needed(part, scale) = part.map(column => column.least * scale + padding).sum()
  let scale = (1, 0.9, 0.8).find(scale => needed(columns, scale) <= text-width)
  let parts = (columns,)
  if scale == none {
    scale = 0.9
    let numbers = range(columns.first().cells.len()).map(row => plain(str(row + 1)))
    let counter = sized((heading: numero.trim(), cells: numbers))
    // Filled from the end, so that a value stays beside its limit and outcome.
    let share = needed(columns, scale) / calc.ceil(needed(columns, scale) / (text-width - 25mm))
    parts = ((),)
    for column in columns.rev() {
      let part = parts.first()
      let overflows = needed((counter, column, ..part), scale) > text-width
      if part != () and (overflows or needed(part, scale) >= share) { parts.insert(0, ()) }
      parts.first().insert(0, column)
    }
    parts = parts.map(part => (counter, ..part))
  }
  for (number, part) in parts.enumerate() {
    let spare = text-width - needed(part, scale)
    let wish = part.map(column => (column.wanted - column.least) * scale)
    let granted = if wish.sum() > spare { spare / wish.sum() } else { 1 }
    let rest = spare - wish.sum() * granted
    let wordy = part.position(column => column.align == "left")
    let widths = part.enumerate().map(((x, column)) => {
      let extra = if wordy == none { rest / part.len() } else {
        rest * 0.5 / part.len() + if x == wordy { rest * 0.5 } else { 0pt }
      }
      column.least * scale + padding + wish.at(x) * granted + extra
    })
    let rows = part.first().cells.len()
    if number > 0 { block(sticky: true, below: 4pt, text(9pt, emph(t[Продолжение][Continued]))) }
    let legends = (
      if part.any(column => column.cells.any(cell => cell.typed)) { typed-legend },
      if number == parts.len() - 1 { legend },
    ).filter(line => line != none)
    show table.cell: set text(9pt * scale, hyphenate: false)
    block(above: 4pt, breakable: rows > 12, sticky: legends != () and rows <= 12, table(
      columns: widths,
      align: (x, y) => horizon + if part.at(x).align == "left" and y > 0 { left } else { center },
      fill: (_, y) => if y == 0 or shaded.at(y - 1, default: false) { shade },
      table.header(..part.map(column => column.heading)),
      ..range(rows).map(y => part.zip(widths).map(((column, width)) => {
        let cell = column.cells.at(y)
        if not cell.number or column.align != "digits" { return marked(cell) }
        let inset = (left: 0pt, right: (width - column.digits * scale) / 2)
        table.cell(align: right + horizon, inset: inset, marked(cell))
      })).flatten(),
    ))
    if legends != () { small(legends.join(linebreak())) }
  }
}

#let table-caption(body) = block(sticky: true, above: 8pt, below: 4pt, text(9.5pt, body))
#let headed(column) = column + (
  heading: with-unit(
    if column.label == "" { headings.at(column.role) } else { column.label }, column.unit,
  ),
)

#let check-table(checks, operation) = {
  let caption = (
    if checks.title not in ("", operation.title) { checks.title },
    if checks.formula != "" {
      checks.symbol + t(" — по формуле (", " from formula (") + checks.formula + ")"
    },
  ).filter(part => part != none)
  if caption != () { table-caption(caption.join("; ")) }
  let outcomes = checks.passed.zip(checks.marginal).map(check-outcome)
  fitted-table(
    (..checks.columns.map(headed), (heading: headings.outcome, cells: outcomes)),
    legend: (
      if checks.columns.any(column => column.role == "uncertainty") { uncertainty-legend },
      if checks.subject == "bench" { bench-legend },
    ).filter(line => line != none).join(linebreak()),
  )
}

#let exhibit-table(exhibit) = {
  let set-aside(column) = if column.role != "figure" { column } else {
    column + (cells: column.cells.zip(exhibit.rejected).map(((cell, rejected)) => {
      if rejected and cell.text != "—" { cell + (struck: true) } else { cell }
    }))
  }
  table-caption(exhibit.title)
  if exhibit.columns == () { small(t[Нет данных.][No data.]) } else {
    fitted-table(exhibit.columns.map(headed).map(set-aside), shaded: exhibit.rejected)
  }
}

#let chart(svg, caption) = figure(
  image(bytes(svg), format: "svg", width: text-width), caption: caption,
)

#let warnings = if data.warnings != () {
  block(width: 100%, stroke: 2pt + rgb("#b00020"), inset: 8pt, above: 12pt, {
    block(sticky: true, alarm(t[ВНИМАНИЕ][WARNING]))
    list(..data.warnings.map(strong))
  })
}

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

#if data.correction != () {
  let (opening, ..amendments) = data.correction
  block(width: 100%, stroke: 0.8pt, inset: 8pt, below: 12pt, {
    strong(opening)
    list(marker: [—], ..amendments)
  })
}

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
#if room.columns == () { t[Условия не измерялись.][The conditions were not measured.] } else {
  let when((row, number)) = if number != "" { t("после ", "after ") + clause(number) } else {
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
  [Номера операций и~формул даны по методике поверки, номера отсчётов~— по приложению~Б.],
  [Operations and formulas are numbered as in the methodology, and readings as in appendix~B.],
))

#let account(operation) = {
  let status = statuses.at(operation.status)
  let has-body = operation.body != () or operation.reason != "" or operation.notes != ()
  block(sticky: has-body, breakable: false, above: 13pt, below: 5pt, grid(
    columns: (1fr, auto), column-gutter: 6mm,
    text(hyphenate: false, strong[#t[п.~][]#operation.clause#h(0.6em)#operation.title]),
    if operation.status in ("failed", "error") { alarm(status) } else { emph(status) },
  ))
  if operation.reason != "" {
    block(above: 5pt, text(9.5pt)[#t[Причина][Reason]: #operation.reason])
  }
  for part in operation.body {
    if part.kind == "checks" { check-table(part, operation) }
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

#for operation in data.operations {
  if operation.body.any(part => part.kind == "table" and part.columns.len() > portrait-columns) {
    // The binding edge is now the top.
    let margin = (x: (297mm - landscape-width) / 2, top: 22mm, bottom: 18mm)
    page(flipped: true, margin: margin, account(operation))
  } else { account(operation) }
}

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
  #let caption(body) = grid.cell(stroke: (top: 0.4pt), align: top + center, text(8pt, body))
  #grid(
    columns: (auto, 42mm, 1fr, 28mm), column-gutter: 5mm, inset: (y: 3pt), align: bottom + center,
    t[Поверитель][Verifier], [], text(hyphenate: false, data.verifier), data.date,
    [], caption(t[подпись][signature]), caption(t[фамилия, инициалы][name]), caption(t[дата][date]),
  )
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

#let readings = data.readings
#let rows = readings.groups.map(group => group.rows).sum(default: ())
#let long = rows.map(row => 1 + row.values.len()).sum(default: 0) > 48

= #t[Приложение Б. Отсчёты][Appendix B. Readings]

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
