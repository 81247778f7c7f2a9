// The report, and which of its mutants the filters let through.

const report = { files: [], findings: [], warnings: [], facts: [], ...JSON.parse(byId("data").textContent) };

// chain says how the tests fare at reach, infect, propagate and reveal.
const kinds = {
  "not-reached": { label: "not reached", undetected: true, chain: ["stop", "idle", "idle", "idle"] },
  "not-infected": { label: "not infected", undetected: true, chain: ["pass", "stop", "idle", "idle"] },
  "not-propagated": { label: "not propagated", undetected: true, chain: ["pass", "pass", "stop", "idle"] },
  "not-revealed": { label: "not revealed", undetected: true, chain: ["pass", "pass", "pass", "stop"] },
  "infected": { label: "infected", undetected: true, chain: ["pass", "maybe", "unknown", "unknown"] },
  "equivalent": { label: "equivalent" },
  "ignored": { label: "ignored" },
  "unmeasured": { label: "not measured" },
  "detected": { label: "detected" },
};

const mutants = report.files.flatMap((file) => (file.mutants ??= []).map((m) => Object.assign(m, { file })));
const mutantById = new Map(mutants.map((m) => [m.id, m]));
const fileByPath = new Map(report.files.map((file) => [file.path, file]));

for (const finding of report.findings) {
  finding.members = finding.members.map((index) => Object.assign(mutants[index], { finding }));
}

const mutantLink = (m) => "#" + new URLSearchParams({ mutant: m.id });
const fileLink = (file) => "#" + new URLSearchParams({ file: file.path });

/** Counts mutants by kind, and gives their score as text, rounded down as everywhere. */
function tally(list) {
  const counts = Object.fromEntries(Object.keys(kinds).map((kind) => [kind, 0]));
  let undetected = 0;
  for (const m of list) {
    counts[m.kind]++;
    if (kinds[m.kind].undetected) undetected++;
  }
  const scored = counts.detected + undetected;
  const score = scored ? (Math.floor((1000 * counts.detected) / scored) / 10).toFixed(1) + "%" : "-";
  return { counts, undetected, scored, score };
}

const total = tally(mutants);
const undetectedKinds = Object.keys(kinds).filter((kind) => kinds[kind].undetected);

const filter = { kinds: new Set(undetectedKinds), operator: "", witness: false, onlyNew: report.baseline, words: [] };

function searchText(m) {
  m.searchText ??= [
    m.id, m.operator, `${m.file.path}:${m.range[0]}`, m.headline.join(""), m.diff.map((line) => line.join("")),
    (m.rows ?? []).map((row) => row.body.join("") + " " + (row.tests ?? []).join("")),
  ].flat().join("\n").toLowerCase();
  return m.searchText;
}

function matches(m) {
  if (filter.words.length === 1 && filter.words[0] === m.id) return true; // an id finds its mutant under any filter
  return filter.kinds.has(m.kind)
    && (!filter.operator || m.operator === filter.operator)
    && (!filter.witness || m.witness === true)
    && !(filter.onlyNew && m.known)
    && filter.words.every((word) => searchText(m).includes(word));
}

/** Sets each mutant's shown, and returns what to list: the findings in their order, then the other mutants. */
function applyFilter() {
  for (const m of mutants) m.shown = matches(m);
  const findings = report.findings.map((finding) => finding.members.filter((m) => m.shown));
  const others = mutants.filter((m) => m.shown && !m.finding).map((m) => [m]);
  return findings.filter((members) => members.length).concat(others);
}
