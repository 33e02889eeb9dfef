// All text comes from content.json as strings, which Typst never reads as markup.
#let report = json("content.json")

#let (ink, muted, accent) = (rgb("1f2933"), rgb("52606d"), rgb("0b4f7c"))
#let (hairline, tint) = (0.4pt + rgb("cbd2d9"), rgb("f0f5f9"))
#let sans(size, ..style, body) = text(font: "DejaVu Sans", size: size, ..style, body)

// Lets a long file name or checksum break, where it would otherwise run off the page.
#let long-word = regex("\\S{28,}")
#let wrap(words) = if words.len() < 28 { words } else {
  words.replace(long-word, found => found.text.clusters().chunks(4).map(array.join).join("\u{200b}"))
}
#let clipped(words) = {
  let letters = words.clusters()
  if letters.len() > 60 { letters.slice(0, 59).join() + "…" } else { words }
}

#set document(title: report.title + ": " + report.subtitle, author: report.author)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, lang: "en", region: "gb")
#set par(leading: 0.58em, spacing: 0.9em)
#set list(indent: 0.2em, spacing: 0.7em, marker: text(fill: muted)[•])
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 22mm, bottom: 21mm),
  header: context if counter(page).get().first() > 1 {
    let about = if report.project == "" { report.subtitle } else { report.project }
    sans(7pt, fill: muted)[#report.title #h(1fr) #clipped(about)]
    v(-5pt)
    line(length: 100%, stroke: hairline)
  },
  footer: context sans(7pt, fill: muted)[
    #report.maker · #report.date #h(1fr)
    Page #counter(page).display() of #counter(page).final().first()
  ],
)
// Units and short equations stay in one piece.
#show regex("m/s|kg/m|[Akr] = [−0-9.]+"): box
#set heading(numbering: (first, ..rest) => if rest.pos().len() == 0 { str(first) })
#show heading.where(level: 1): it => block(above: 20pt, below: 10pt, sticky: true, text(size: 15pt)[
  #text(fill: muted, weight: "regular", counter(heading).display()) #h(0.4em) #text(fill: accent, it.body)
])
#show heading.where(level: 2): it => block(above: 14pt, below: 8pt, sticky: true, text(size: 11.5pt, it.body))

#let small(words) = text(size: 9pt, fill: muted, wrap(words))
#let caption(kind, item) = text(size: 9.5pt)[*#kind #item.number.* #wrap(item.caption)]
#let bullets(items) = list(..items.map(wrap))

#let key-figures(items) = block(above: 10pt, below: 11pt, breakable: false, grid(
  columns: (1fr,) * items.len(),
  column-gutter: 5pt,
  fill: tint,
  inset: (x: 8pt, y: 4pt),
  ..items.map(item => pad(top: 4pt, sans(7pt, fill: muted, wrap(item.label)))),
  ..items.map(item => text(size: 17pt, weight: "bold", fill: accent, item.value)),
  ..items.map(item => pad(bottom: 4pt, sans(7pt, fill: muted, wrap(item.note)))),
))

#let warnings(items) = block(
  width: 100%,
  above: 11pt,
  below: 11pt,
  inset: (x: 10pt, y: 8pt),
  fill: if items == () { tint } else { rgb("fdf4ec") },
  stroke: (left: 2.5pt + if items == () { hairline.paint } else { rgb("d55e00") }),
  if items == () [The checks raised no warning.] else {
    block(sticky: true, below: 7pt)[*Warnings*]
    text(size: 0.93em, bullets(items))
  },
)

#let facts(items) = block(above: 11pt, below: 12pt, breakable: items.len() > 8, grid(
  columns: (auto, 1fr),
  column-gutter: 16pt,
  row-gutter: 6.5pt,
  ..items.map(((label, words)) => (text(fill: muted, wrap(label)), wrap(words))).flatten(),
))

#let table-body(item, room) = {
  let columns = item.columns
  let crowded = columns.len() > 9
  let (size, gap) = if crowded { (8pt, 3pt) } else { (9.5pt, 5pt) }
  // Text that follows a column of numbers keeps its distance from them.
  let indent(place) = if place > 0 and columns.at(place - 1).style == "number" and columns.at(place).style != "number" { 2 * gap } else { 0pt }
  let cell(column, words, strong) = {
    if column.style == "code" { text(font: "DejaVu Sans Mono", size: 6.8pt, words) }
    else if strong { text(weight: "bold", wrap(words)) } else { wrap(words) }
  }
  // A column needs its widest cell and its title's longest word. Spare room is shared evenly;
  // when there is none, the columns of long text give way.
  let needs = columns.enumerate().map(((place, column)) => {
    let longest = item.rows.map(row => row.cells.at(place)).sorted(key: str.len).rev()
    let cells = longest.slice(0, calc.min(if column.style == "number" { 1 } else { 3 }, longest.len())).map(words => cell(column, words, true))
    let titles = (..column.title.split(" "), column.unit).map(word => cell((style: ""), word, true))
    calc.max(..(cells + titles).map(body => measure(text(size: size, number-width: "tabular", body)).width)) + 2 * gap + indent(place) + 1pt
  })
  let spare = room.width - needs.sum()
  let yields = columns.map(column => column.style == "text" and column.letters > 16)
  let fixed = needs.zip(yields).map(((need, soft)) => if soft { 50pt } else { need }).sum()
  let widths = needs.zip(yields).map(((need, soft)) => {
    if spare >= 0pt { need + spare / columns.len() }
    else if soft or fixed > room.width { calc.sqrt(need / 1pt) * 1fr }
    else { need }
  })
  set par(leading: 0.45em)
  block(sticky: true, below: 6pt, caption("Table", item))
  set table.cell(breakable: false)
  set text(size: size, number-width: "tabular")
  table(
    columns: widths,
    stroke: none,
    inset: (x, _) => (left: gap + indent(x), right: gap, y: 3.6pt),
    align: (x, y) => (if columns.at(x).style == "number" { right } else { left }) + if y == 0 { bottom } else { top },
    fill: (_, y) => if y > 0 and calc.even(y) { rgb("f5f7fa") },
    table.header(
      table.hline(stroke: 0.8pt + ink),
      ..columns.map(column => text(size: size, {
        strong(wrap(column.title))
        if column.unit != "" { linebreak() + text(fill: muted, column.unit) }
      })),
      table.hline(stroke: 0.4pt + ink),
    ),
    ..item.rows.map(row => columns.zip(row.cells).map(((column, words)) => cell(column, words, row.strong))).flatten(),
    table.hline(stroke: 0.8pt + ink),
  )
  if item.note != "" { block(above: 5pt, small(item.note)) }
}

#let data-table(item) = block(above: 13pt, below: 13pt, layout(room => {
  let body = table-body(item, room)
  let letters = item.rows.map(row => row.cells.map(str.len).sum()).sum(default: 0)
  if item.long or (letters > 1500 and measure(body, width: room.width).height > 170mm) {
    // A table that runs on starts only where several of its rows fit.
    block(breakable: false, height: 40mm, below: 0pt)
    v(-40mm)
    block(above: 0pt, body)
  } else {
    block(breakable: false, body)
  }
}))

#let plot(item) = block(above: 13pt, below: 13pt, breakable: false, width: 100%, {
  align(center, image(item.picture, alt: item.caption))
  block(above: 5pt, par(leading: 0.45em, caption("Figure", item)))
})

#let show-block(item) = (
  Paragraph: () => if item.small { par(leading: 0.5em, small(item.text)) } else { par(justify: true, wrap(item.text)) },
  Heading: () => heading(level: 2, wrap(item.text)),
  KeyFigures: () => key-figures(item.items),
  Warnings: () => warnings(item.items),
  Bullets: () => bullets(item.items),
  Facts: () => facts(item.items),
  Table: () => data-table(item),
  Plot: () => plot(item),
).at(item.kind)()

#let show-section(section) = {
  heading(wrap(section.title))
  let kinds = ("Heading", ..section.blocks.map(item => item.kind), none)
  for (place, item) in section.blocks.enumerate() {
    // A heading and its lead-in go to the page of the table or figure that they introduce.
    let (before, own, after) = kinds.slice(place, count: 3)
    let leads-in = before == "Heading" and own == "Paragraph" and after in ("Table", "Plot", "Facts")
    if leads-in { block(sticky: true, width: 100%, show-block(item)) } else { show-block(item) }
  }
}

#let first-page = {
  grid(
    columns: (1fr, auto),
    column-gutter: 14pt,
    {
      block(below: 10pt, text(size: 24pt, weight: "bold", fill: accent, report.title))
      text(size: 13pt, fill: muted, wrap(report.subtitle))
    },
    if report.logo != none {
      context {
        let natural = measure(image(report.logo))
        let width = calc.min(45mm, 15mm * (natural.width / natural.height))
        image(report.logo, width: width, alt: "Logo")
      }
    },
  )
  let names = (..report.names, ("Date", report.date))
  block(above: 11pt, width: 100%, stroke: (top: 1.2pt + accent), inset: (top: 8pt), grid(
    columns: (auto,) * names.len(),
    column-gutter: 26pt,
    row-gutter: 5pt,
    ..names.map(((label, _)) => sans(7pt, fill: muted, label)),
    ..names.map(((_, name)) => wrap(name)),
  ))
  show-section(report.sections.first())
}

// The summary must stand alone on page one, so one that is a little too long is scaled to fit.
#layout(room => {
  let height(factor) = measure(block(width: room.width / factor, first-page)).height * factor
  let factor = (1, 0.95, 0.9, 0.85, 0.8).find(factor => height(factor) <= room.height)
  if factor in (1, none) { first-page } else {
    scale(factor * 100%, origin: top + left, reflow: true, block(width: room.width / factor, first-page))
  }
})

#if report.sections.len() > 1 {
  pagebreak(weak: true)
  block(sticky: true, below: 9pt, text(size: 11.5pt)[*Contents*])
  outline(title: none, depth: 1)
  report.sections.slice(1).map(show-section).join()
}
