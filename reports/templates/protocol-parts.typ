// Формулировки, страница и таблицы, общие для полного и краткого протоколов.
// The wording, the page and the tables that protocol.typ and short.typ share.

#let data = json(bytes(sys.inputs.data))
#let t(ru, en) = if data.language == "ru" { ru } else { en }
#let by-form(full, short) = if data.short { short } else { full }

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

#let binding = by-form(22mm, 20mm)
#let text-width = by-form(175mm, 180mm)
#let table-size = by-form(9pt, 8.5pt)
#let note-size = by-form(9.5pt, 8.5pt)
// An operation with a table of more columns than this is printed on landscape pages.
#let portrait-columns = 13
#let landscape-width = 271mm
#let shade = luma(238)
#let alarm(body) = text(fill: rgb("#b00020"), weight: "bold", body)
#let small(body) = block(above: by-form(5pt, 3pt), text(by-form(8.5pt, 8pt), body))

#let pages(body) = {
  set document(title: title + " " + data.number, author: data.laboratory.name)
  set text(font: "Libertinus Serif", size: by-form(10.5pt, 9pt), lang: data.language, hyphenate: true)
  set par(leading: by-form(0.5em, 0.42em), spacing: by-form(0.8em, 0.6em))
  set page(
    paper: "a4",
    margin: (
      left: binding, right: 210mm - binding - text-width,
      top: by-form(18mm, 13mm), bottom: by-form(20mm, 16mm),
    ),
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
  set heading(numbering: by-form("1", none))
  show heading: set text(by-form(11.5pt, 10pt), hyphenate: false)
  show heading: set block(above: by-form(15pt, 8pt), below: by-form(7pt, 4pt))
  set table(
    stroke: 0.4pt, inset: (x: 4pt, y: by-form(3.5pt, 2.3pt)), fill: (_, y) => if y == 0 { shade },
  )
  show table: set text(table-size)
  set figure(gap: 2pt, supplement: t[Рисунок][Figure])
  set figure.caption(separator: [ — ])
  show figure: set block(below: 11pt)
  show figure.caption: set text(9pt)
  body
}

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
    let width(sample) = measure(text(table-size, weight: weight, sample)).width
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
      // The short protocol gives this once, at its end.
      if not data.short and part.any(column => column.cells.any(cell => cell.typed)) {
        typed-legend
      },
      if number == parts.len() - 1 { legend },
    ).filter(line => line != none)
    show table.cell: set text(table-size * scale, hyphenate: false)
    block(above: by-form(4pt, 3pt), breakable: rows > 12, sticky: legends != () and rows <= 12, table(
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

#let table-caption(body) = block(
  sticky: true, above: by-form(8pt, 4pt), below: by-form(4pt, 3pt), text(note-size, body),
)
#let headed(column) = column + (
  heading: with-unit(
    if column.label == "" { headings.at(column.role) } else { column.label }, column.unit,
  ),
)

#let has-uncertainty(table) = table.columns.any(column => column.role == "uncertainty")
#let check-caption(checks, operation) = (
  if checks.title not in ("", operation.title) { checks.title },
  if checks.formula != "" {
    checks.symbol + t(" — по формуле (", " from formula (") + checks.formula + ")"
  },
).filter(part => part != none).join("; ")

#let check-table(checks, caption) = {
  if caption != none { table-caption(caption) }
  let outcomes = checks.passed.zip(checks.marginal).map(check-outcome)
  fitted-table(
    (..checks.columns.map(headed), (heading: headings.outcome, cells: outcomes)),
    legend: (
      if not data.short and has-uncertainty(checks) { uncertainty-legend },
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
  block(width: 100%, stroke: 2pt + rgb("#b00020"), inset: by-form(8pt, 5pt), above: by-form(12pt, 6pt), {
    block(sticky: true, alarm(t[ВНИМАНИЕ][WARNING]))
    list(..data.warnings.map(strong))
  })
}

#let correction = if data.correction != () {
  let (opening, ..amendments) = data.correction
  block(width: 100%, stroke: 0.8pt, inset: by-form(8pt, 5pt), below: by-form(12pt, 6pt), {
    strong(opening)
    list(marker: [—], ..amendments)
  })
}

#let status-of(operation) = {
  (if operation.status in ("failed", "error") { alarm } else { emph })(statuses.at(operation.status))
}

#let oriented(operation, body) = {
  if operation.body.any(part => part.kind == "table" and part.columns.len() > portrait-columns) {
    // The binding edge is now the top.
    let margin = (x: (297mm - landscape-width) / 2, top: 22mm, bottom: 18mm)
    page(flipped: true, margin: margin, body)
  } else { body }
}

#let room-extremes = if data.conditions.columns == () {
  t[Условия не измерялись.][The conditions were not measured.]
} else {
  let column(heading, cell) = (heading: heading, cells: data.conditions.columns.map(cell))
  fitted-table(
    (
      column(t("Величина", "Quantity"), each => plain(with-unit(each.label, each.unit)))
        + (align: "left"),
      column(t("Наименьшее", "Least"), each => each.least) + (align: "center"),
      column(t("Наибольшее", "Greatest"), each => each.greatest) + (align: "center"),
      column(headings.limit, each => plain(each.limit)),
      column(headings.outcome, each => outcome(not (each.least.failed or each.greatest.failed))),
    ),
    legend: if data.conditions.columns.any(each => each.voided) {
      t(
        [Без значений вне нормы до перерыва: измеренное при них не зачтено.],
        [Less the values out of limits before a break: what was measured then does not count.],
      )
    },
  )
}

#let signature = {
  let caption(body) = grid.cell(stroke: (top: 0.4pt), align: top + center, text(8pt, body))
  grid(
    columns: (auto, 42mm, 1fr, 28mm), column-gutter: 5mm, inset: (y: 3pt), align: bottom + center,
    t[Поверитель][Verifier], [], text(hyphenate: false, data.verifier), data.date,
    [], caption(t[подпись][signature]), caption(t[фамилия, инициалы][name]), caption(t[дата][date]),
  )
}
