// Краткий протокол поверки. Лаборатория может менять здесь вёрстку и формулировки.
// The short protocol. A laboratory may change its layout and wording here.
//
// `data` is that of protocol.typ, which lists its fields, less `readings`, plots and charts. A
// `body` has no tables of details, and no comparisons or inspections that passed. Besides:
//   In each of `operations`: `matched`, the unit's data that equal its papers (`label`, `cell`),
//     and `left_out`, a line on the tables of details and their rejected rows, or ""
//   `rejected_readings`: their count, or ""

#import "protocol-parts.typ": *
#show: pages

#let (laboratory, unit) = (data.laboratory, data.unit)
#let stated(..texts) = texts.pos().filter(text => text != "")
#let after(label, value) = if value == "" { "" } else { label + value }
#let remark(body) = block(above: 3.5pt, text(note-size, body))

#align(center, {
  set text(hyphenate: false)
  text(10.5pt, strong(laboratory.name))
  let accredited = t("номер в реестре аккредитованных лиц: ", "accreditation number: ")
  let whereabouts = stated(laboratory.address, after(accredited, laboratory.accreditation))
  if whereabouts != () [\ #whereabouts.join("; ")]
  block(above: 4pt, below: 6pt, line(length: 100%, stroke: 0.8pt))
  text(12pt, tracking: 0.5pt, strong(upper(title)))
  t[ (краткая форма)][ (short form)]
  block(above: 5pt, below: 8pt)[#numero#data.number #t[от][of] #data.date]
})

#correction

#let pairs(..rows) = grid(
  columns: (40mm, 1fr), column-gutter: 2mm, row-gutter: 3.8pt,
  ..rows.pos().filter(row => row.last() != "").flatten(),
)
#pairs(
  (t[Средство измерений][Instrument], strong[#unit.name #unit.model]),
  (t[Заводской номер][Serial number], text(hyphenate: false, stated(
    strong(unit.serial),
    after(t("год выпуска ", "made in "), unit.year),
    after(t("номер утверждённого типа ", "type approval number "), unit.type_approval),
  ).join("; "))),
  (t[Владелец][Owner], unit.owner),
  (t[Методика, вид поверки][Methodology, kind], [#data.methodology\; #kinds.at(data.kind)]),
  (t[Начало и окончание][Started and finished], [#data.started — #data.finished (#data.zone)]),
  (t[Итог][Result], (if data.verdict == "fit" { strong } else { alarm })(verdicts.at(data.verdict))),
)
#if unit.particulars != () {
  block(above: 5pt, text(note-size, {
    unit.particulars.map(entry => [#emph(entry.label): #entry.value.]).join(" ")
  }))
}
#warnings

#if data.breaks != () [
  = #t[Перерывы в поверке][Breaks in the verification]
  #text(note-size, list(marker: [—], ..data.breaks))
]

= #t[Условия поверки][Conditions]
#room-extremes

= #t[Средства поверки][Standards used]

#if data.standards == () { t[Не применялись.][None.] } else {
  let listed(..texts) = stated(..texts).join("; ", default: "—")
  show table.cell: set text(8pt, hyphenate: false)
  set table.cell(breakable: false)
  table(
    columns: (1fr, 1.1fr, 39mm),
    align: (_, y) => horizon + if y == 0 { center } else { left },
    table.header(
      t[Наименование, тип, номер][Name, model and number], t[Характеристики][Characteristics],
      t[Свидетельство о~поверке][Certificate],
    ),
    ..data.standards.map(standard => (
      listed(
        standard.name + " " + standard.model,
        after(t("зав.\u{a0}", "serial ") + numero, standard.serial),
        after(t("тип\u{a0}", "type ") + numero, standard.type_approval),
        after(t("эталон\u{a0}", "standard ") + numero, standard.standard_number),
      ),
      listed(..standard.characteristics),
      listed(standard.certificate, after(t("до\u{a0}", "until\u{a0}"), standard.valid_until)),
    )).flatten(),
  )
}

= #t[Операции поверки][Operations]

#let account(operation) = {
  // A lone table's caption goes into the operation's own line.
  let lone = operation.body.len() == 1 and operation.body.first().kind == "checks"
  let caption = if lone { check-caption(operation.body.first(), operation) }
  let has-more = operation.body + operation.notes + operation.matched != ()
  let has-reason = operation.reason != ""
  block(sticky: has-more or has-reason, breakable: false, above: 7pt, below: 3.5pt, grid(
    columns: (1fr, auto), column-gutter: 4mm,
    text(hyphenate: false, {
      strong[#t[п.~][]#operation.clause#h(0.6em)#operation.title]
      if caption != none [. #text(note-size, caption)]
    }),
    status-of(operation),
  ))
  if has-reason {
    block(above: 3.5pt, sticky: has-more, text(note-size)[#t[Причина][Reason]: #operation.reason])
  }
  if operation.matched != () {
    remark(operation.matched.map(each => {
      [#each.label: #each.cell.text] + if each.cell.typed { "*" }
    }).join("; ") + ".")
  }
  for part in operation.body {
    if part.kind == "table" { exhibit-table(part) } else {
      check-table(part, if not lone { check-caption(part, operation) })
    }
  }
  let notes = stated(..operation.notes.dedup(), operation.left_out)
  if notes != () { remark[#emph(t[Примечание.][Note.]) #notes.join(" ")] }
}

#for operation in data.operations { oriented(operation, account(operation)) }

#let lost = data.changes.filter(change => change.restored == none)
#if lost != () [
  = #alarm(t[Не восстановлены настройки владельца][Owner's settings not restored])
  #list(marker: [—], ..lost.map(change => {
    [#change.label (#change.instrument): #t[было][found as] #marked(change.found)]
  }))
]

#let tables = data.operations.map(operation => operation.body).sum(default: ())
#block(above: 6pt, small({
  typed-legend
  if tables.any(has-uncertainty) [ #uncertainty-legend]
  if data.rejected_readings != "" [
    #t[Отклонено отсчётов][Rejected readings]: #data.rejected_readings.
  ]
  t(
    [ Пункты осмотра, отсчёты, графики и~версии программ~— в~полном протоколе с~тем же номером.],
    [ The items of inspection, the readings, the plots and the software's versions are in the full
      protocol of the same number.],
  )
}))

// The signature never stands on a page without the conclusion, unless that is longer than a page.
#let length = (data.reasons + data.warnings + data.marginal).sum(default: "").len()
#block(above: 8pt, breakable: length > 3000)[
  = #t[Заключение][Conclusion]

  #block(width: 100%, stroke: 0.8pt, inset: 5pt)[
    #unit.name #unit.model, #t[заводской][serial] #numero#unit.serial.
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
    remark[#marginal-passes #list(marker: [—], ..data.marginal)]
  }
  #small(decision-rule)
  #small[
    #t[SHA-256 последней строки журнала][SHA-256 of the journal's last line]:
    #text(7pt, font: "DejaVu Sans Mono", data.journal_sha256)
  ]

  #v(5mm)
  #signature
  #align(center, small(t[Конец протокола][End of the protocol]))
]
