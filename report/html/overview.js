// The overview: the score, where the tests stop, and a table of packages and files.

function scoreBar({ counts, scored }) {
  return el("span.bar", { ariaHidden: "true" }, ["detected", ...undetectedKinds].map((kind) => {
    const part = counts[kind] && el(`span.${kind}`, { title: `${number(counts[kind])} ${kinds[kind].label}` });
    if (part) part.style.width = `${(100 * counts[kind]) / scored}%`;
    return part;
  }));
}

const stageMeanings = {
  "not-reached": "No test runs the code. Add an input that gets there.",
  "not-infected": "Tests run it, and both versions agree there. Add an input on which they differ.",
  "not-propagated": "The state differs, and the outcome does not. Add an input that carries it out.",
  "not-revealed": "The outcome differs, and the test passes. Add an assertion.",
  "infected": "The state differs, or may; nothing further was observed. Follow the conditions.",
};

function stageTiles(showOnly) {
  return el("div.stages", undetectedKinds.map((kind) =>
    el(`button.stage.${kind}`, { type: "button", disabled: !total.counts[kind], title: "List only these", onclick: () => showOnly(kind) },
      el("b", number(total.counts[kind])), el("span", kinds[kind].label), el("small", stageMeanings[kind]))));
}

function countCells(counts) {
  return [
    el(counts.undetected ? "td.alert" : "td.faint", number(counts.undetected)),
    el("td.optional", number(counts.counts.detected)),
    el("td.optional", number(counts.counts.equivalent)),
    el("td.optional", scoreBar(counts)),
    el("td", counts.score),
  ];
}

/** The rows of one package. Its files are made when it is first unfolded. */
function packageRows({ name, files, counts }, open) {
  const toggle = el("button.fold", { type: "button", ariaExpanded: "false" }, name);
  const body = el("tbody", el("tr.package", el("th", { scope: "row" }, toggle), countCells(counts)));
  let rows;
  toggle.onclick = () => {
    const opening = toggle.ariaExpanded === "false";
    toggle.ariaExpanded = String(opening);
    rows ??= files.map((file) => body.appendChild(el("tr",
      el("th", { scope: "row" }, el("a", { href: fileLink(file) }, file.path.split("/").pop())), countCells(tally(file.mutants)))));
    for (const row of rows) row.hidden = !opening;
  };
  if (open) toggle.onclick();
  return body;
}

function packageTable() {
  const maxUnfoldedFiles = 150;
  const filesOf = new Map();
  for (const file of report.files) {
    if (!filesOf.has(file.package)) filesOf.set(file.package, []);
    filesOf.get(file.package).push(file);
  }
  const packages = [...filesOf]
    .map(([name, files]) => ({ name, files, counts: tally(files.flatMap((file) => file.mutants)) }))
    .sort((a, b) => b.counts.undetected - a.counts.undetected);
  return el("table.packages",
    el("thead", el("tr", el("th", "package and file"), el("th", "undetected"),
      el("th.optional", "detected"), el("th.optional", "equivalent"), el("td.optional"), el("th", "score"))),
    packages.map((p) => packageRows(p, report.files.length <= maxUnfoldedFiles)));
}

function overview(showOnly) {
  return el("div.overview",
    el("h1", phrase(report.conclusion)),
    total.scored && scoreBar(total),
    report.incomplete && el("p.notice", { role: "alert" }, el("b", "The run is incomplete: "), report.incomplete, "."),
    total.undetected && [el("h2", "Where the tests stop"), stageTiles(showOnly)],
    report.files.length && [el("h2", "Packages"), packageTable()],
    report.warnings.length && [el("h2", "Warnings"), el("ul.warnings", report.warnings.map((warning) => el("li", warning)))],
    el("h2", "This run"),
    el("dl.rows", report.facts.map(([name, value]) => [el("dt", name), el("dd", value)])));
}
