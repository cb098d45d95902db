// Свидетельство о поверке и извещение о непригодности. Вёрстка и формулировки меняются здесь.
// The certificate and the notice of unfitness. A laboratory changes their layout and wording here.
//
// The fields of `data` are text: never `eval` them. A missing value is "".
//   `language` (ru, en), `verdict` (fit, unfit), `kind` (initial, periodic)
//   `simulated`, `draft`, `initial_only`: true or false
//   `date`, `valid_until`, as printed; `iso_date`, the first again as 2026-12-20
//   `register_number`, `protocol`, `replaces`, `methodology`, `verifier`, `sticker`, `reduced_scope`
//   `laboratory`: `name`, `address`, `accreditation`, `sign_cipher`, `head`
//   `unit`: `name`, `model`, `modification`, `serial`, `type_approval`, `year`, `owner`
//   `clauses`: the lists `done`, `not_applicable`, `not_run`, and its part `not_finished`
//   `conditions`: `label`, `value`
//   `standards`: `name`, `model`, `serial`, `type_approval`, `standard_number`, `characteristics`
//   `conclusions`, `reasons`: lists of text

#let data = json(bytes(sys.inputs.data))
#let t(ru, en) = if data.language == "ru" { ru } else { en }
#let fit = data.verdict == "fit"

// ---------------------------------------------------------------- Wording

// Сверьте ссылку и срок с действующим приказом. / Check both against the order in force.
#let order = t(
  [Оформлено в~соответствии с~приказом Минпромторга России от~31.07.2020 №~2510.],
  [Issued under order No.~2510 of the Ministry of Industry and Trade of Russia, of 2020-07-31.],
)
#let order-lapses = "2027-01-01"
#let lapsed = t(
  [Срок действия этого приказа мог истечь. Проверьте ссылку в~шаблоне certificate.typ.],
  [That order may have lapsed. Check the citation in the template certificate.typ.],
)

#let blank = "________"
#let or-blank(value) = if value == "" { blank } else { value }
#let numero = t("№\u{a0}", "No.\u{a0}")
#let title = if fit { t("Свидетельство о поверке", "Certificate of verification") } else {
  t("Извещение о непригодности к применению", "Notice of unfitness for use")
}
#let number = (
  if fit { "С-" } else { "И-" } + or-blank(data.laboratory.sign_cipher),
  data.iso_date.split("-").rev().join("-"),
  or-blank(data.register_number),
).join("/")
#let draft = t(
  [ПРОЕКТ: номер записи в~Федеральном информационном фонде не внесён.],
  [DRAFT: the number of the record in the federal register has not been entered.],
)
#let simulated = t(
  [ИМИТАЦИЯ: показания получены на модели. Документ не подтверждает поверку.],
  [SIMULATED: the readings come from a model. This document attests no verification.],
)
#let kind = (initial: t("первичной", "initial"), periodic: t("периодической", "periodic")).at(data.kind)
#let conclusion = if fit {
  t(
    [По результатам #kind поверки средство измерений признано *пригодным к~применению*.],
    [On the results of the #kind verification, the instrument is found *fit for use*.],
  )
} else {
  t(
    [По результатам #kind поверки средство измерений признано *непригодным к~применению*.],
    [On the results of the #kind verification, the instrument is found *unfit for use*.],
  )
}
#let validity = if data.initial_only {
  t[Периодическая поверка не предусмотрена][No periodic verification is prescribed]
} else [#t[Действительно до][Valid until] *#or-blank(data.valid_until)* #t[включительно][inclusive]]
#let clauses(label, numbers) = if numbers != () { label + numbers.join(", ") }
#let scope = (
  if data.reduced_scope != "" { t("сокращённый: ", "reduced: ") + data.reduced_scope },
  clauses(t("выполнены пункты методики ", "clauses carried out: "), data.clauses.done),
  clauses(t("не применяются ", "not applicable: "), data.clauses.not_applicable),
  clauses(t("не завершены ", "not finished: "), data.clauses.not_finished),
  clauses(
    t("не проводились ", "not run: "),
    data.clauses.not_run.filter(clause => clause not in data.clauses.not_finished),
  ),
).filter(part => part != none).join("; ")

// ---------------------------------------------------------------- Page

#let alarm(body) = text(fill: rgb("#b00020"), weight: "bold", body)
#set document(title: title + " " + number, author: data.laboratory.name)
#set text(font: "Libertinus Serif", size: 10pt, lang: data.language, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (left: 22mm, right: 15mm, top: 21mm, bottom: 18mm),
  header: align(center, text(9pt, alarm(
    (if data.simulated { simulated }, if data.draft { draft }).filter(line => line != none)
      .join(linebreak()),
  ))),
  footer: context {
    set text(8.5pt)
    let (page, total) = (counter(page).get().first(), counter(page).final().first())
    grid(
      columns: (1fr, auto), stroke: (top: 0.4pt), inset: (top: 4pt),
      [#title #numero#number], t([Страница #page из #total], [Page #page of #total]),
    )
  },
)
#let fields(..rows) = grid(
  columns: (52mm, 1fr), column-gutter: 3mm, row-gutter: 6pt,
  ..rows.pos().filter(row => row.last() not in ("", none)).flatten(),
)
#let after(label, value) = if value != "" { label + value }
#let section(body) = block(sticky: true, above: 11pt, below: 6pt, strong(body))

// ---------------------------------------------------------------- The document

#align(center)[
  #strong(data.laboratory.name) \
  #text(9pt, (
    after("", data.laboratory.address),
    after(
      t("Номер в реестре аккредитованных лиц: ", "Number in the register of accredited bodies: "),
      data.laboratory.accreditation,
    ),
  ).filter(line => line != none).join(linebreak()))

  #v(3mm)
  #text(15pt, strong(upper(title))) \
  #text(12pt, numero + number)

  #if fit { validity }
]
#v(2mm)

#fields(
  (t[Средство измерений][Instrument], data.unit.name),
  (t[Тип][Model], data.unit.model),
  (t[Модификация][Modification], data.unit.modification),
  (t[Номер в~реестре типов][Type-approval number], or-blank(data.unit.type_approval)),
  (t[Заводской номер][Serial number], strong(data.unit.serial)),
  (t[Год выпуска][Year of manufacture], data.unit.year),
  (t[Владелец][Owner], data.unit.owner),
  (t[Методика поверки][Methodology], data.methodology),
  (t[Объём поверки][Scope], scope),
  (t[Условия поверки][Conditions], data.conditions.map(c => c.label + " " + c.value).join("; ")),
  (
    t[Протокол поверки][Protocol],
    numero + data.protocol + after(t(", взамен ", ", replacing ") + numero, data.replaces),
  ),
  (t[Номер записи в~фонде][Record in the register], or-blank(data.register_number)),
)

#if data.standards != () {
  section(t[Средства поверки][Means of verification])
  set text(8.5pt)
  list(marker: [—], spacing: 4.5pt, ..data.standards.map(standard => (
    standard.name + " " + standard.model,
    t("зав. ", "serial ") + numero + standard.serial,
    after(t("тип ", "type ") + numero, standard.type_approval),
    after(t("эталон ", "standard ") + numero, standard.standard_number),
    ..if standard.standard_number == "" { standard.characteristics },
  ).filter(part => part != none).join(", ")))
}

#block(above: 12pt, breakable: data.reasons.sum(default: "").len() > 3000)[
  #block(width: 100%, stroke: 0.8pt, inset: 8pt)[
    #conclusion

    #for statement in data.conclusions [#statement

    ]
    #if not fit [
      #t[Причины непригодности][Reasons for unfitness]:
      #list(marker: [—], ..data.reasons)
    ]
  ]
  #let caption(body) = grid.cell(stroke: (top: 0.4pt), align: top + center, text(8pt, body))
  #grid(
    columns: (1fr, auto), column-gutter: 8mm, align: horizon,
    grid(
      columns: (auto, 32mm, 1fr), column-gutter: 4mm, inset: (y: 3pt), align: bottom + left,
      rows: (auto, 8mm, auto, auto),
      t[Руководитель][Head], [], align(center, data.laboratory.head),
      [], caption(t[подпись][signature]), caption(t[должность, фамилия, инициалы][position and name]),
      t[Поверитель][Verifier], [], align(center, data.verifier),
      [], caption(t[подпись][signature]), caption(t[фамилия, инициалы][name]),
    ),
    rect(width: 26mm, height: 26mm, stroke: if fit { 0.4pt }, if fit {
      align(center + horizon, text(8pt, t[Знак поверки][Verification mark]) + [\ #text(8pt, data.sticker)])
    }),
  )

  #t[Дата поверки][Date of verification]: *#data.date*

  #text(8.5pt)[#order #if data.iso_date >= order-lapses { alarm(lapsed) }]
]
