// The card that explains one mutant.

const chainSteps = [
  { name: "reach", pass: "tests run it", stop: "no test runs it" },
  { name: "infect", pass: "the state differs", stop: "both versions agree", maybe: "the state may differ" },
  { name: "propagate", pass: "the outcome differs", stop: "the outcome is the same" },
  { name: "reveal", stop: "no test checks it" },
];
const chainMarks = { pass: "✓", stop: "✕", maybe: "?", unknown: "?", idle: "" };

function chainPicture(states) {
  return el("ol.chain", { ariaLabel: "How far the tests get" }, chainSteps.map((step, i) => {
    const state = states[i];
    const caption = state === "unknown" ? "not observed" : step[state];
    return el(`li.${state}`, el("span.node", { ariaHidden: "true" }, chainMarks[state]), el("b", step.name), el("small", caption));
  }));
}

function diffView(m) {
  return el("div.diff", m.diff.map(([sign, before, changed, after]) =>
    el(sign === "-" ? "div.removed" : "div.added", sign, " ", before, changed && el("mark", changed), after)));
}

function rowsView(rows = []) {
  return el("dl.rows", rows.map((row) => [
    el("dt", row.label),
    el(row.label === "kill it" ? "dd.cure" : "dd",
      el("span", phrase(row.body)), " ", row.caveat && el("span.caveat", row.caveat), " ", row.tests && el("span.tests", phrase(row.tests))),
  ]));
}

function testView(m) {
  const test = report.texts[m.test];
  return el("section.test",
    el("div.caption", el("b", "A test that kills it"), el("span", "Check what it expects."), copyButton("Copy", test)),
    el("pre", highlighted(test)));
}

/** A folded section whose content is made when it is first opened. */
function onDemand(selector, summary, content) {
  const details = el(selector, el("summary", summary));
  details.addEventListener("toggle", () => details.append(el("div", content())), { once: true });
  return details;
}

/** Shows a program, marking the lines that the other version lacks. */
function programView(title, text, other, style) {
  const shared = new Set(other.split("\n"));
  const lines = text.trimEnd().split("\n").map((line) => el(!other || shared.has(line) ? "div" : "div." + style, line || " "));
  return text && el("div", el("h4", title), el("pre", lines));
}

function derivationView(m) {
  const [original, mutated] = [report.texts[m.original ?? 0], report.texts[m.mutated ?? 0]];
  return onDemand("details.derivation", "Guarded commands and derivation", () => [
    el("div.programs", programView("Original", original, mutated, "removed"), programView("Mutant", mutated, original, "added")),
    (m.steps ?? []).map(([title, text]) => [el("h4", report.texts[title]), el("pre", report.texts[text])]),
  ]);
}

function companyView(m) {
  const maxListed = 200;
  const others = m.finding.members.filter((other) => other !== m);
  const summary = m.finding.company[0].toUpperCase() + m.finding.company.slice(1);
  return onDemand("details.company", summary, () => el("ul",
    others.slice(0, maxListed).map((other) => el("li", el("a", { href: mutantLink(other) }, `line ${other.range[0]}`), " ", phrase(other.change))),
    others.length > maxListed && el("li", `and ${number(others.length - maxListed)} more`)));
}

function card(m) {
  const { chain } = kinds[m.kind];
  const [first, ...rest] = m.headline;
  return el(`article.card.${m.kind}`, { ariaLabel: "The selected mutant" },
    el("div.caption",
      el("h3", phrase([first[0].toUpperCase() + first.slice(1), ...rest])),
      el("span", [m.known && "in the baseline", m.operator, m.id].filter(Boolean).join(" · ")),
      copyButton("Copy link", new URL(mutantLink(m), location.href).href),
      el("a.close", { href: fileLink(m.file), title: "Close (Esc)", ariaLabel: "Close" }, "×")),
    diffView(m),
    chain && chainPicture(chain),
    m.rows && rowsView(m.rows),
    m.test && testView(m),
    m.finding?.company && companyView(m),
    (m.original || m.mutated || m.steps) && derivationView(m));
}
