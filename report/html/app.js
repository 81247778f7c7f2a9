// Wiring: the address, the filters, the keys and the theme. The address says what is open.

const list = new FindingList();
const chips = new Map();
let sourceView = null;
let overviewElement = null;

const selected = () => sourceView?.selected ?? null;

function route() {
  const address = new URLSearchParams(location.hash.slice(1));
  const m = mutantById.get(address.get("mutant")) ?? null;
  const file = m?.file ?? fileByPath.get(address.get("file"));
  if (!file || file !== sourceView?.file) {
    sourceView?.dispose();
    sourceView = file ? new SourceView(file) : null;
    byId("main").replaceChildren(sourceView?.element ?? (overviewElement ??= overview(showOnly)));
    byId("main").scrollTop = 0;
  }
  const missing = !file && (address.get("mutant") ?? address.get("file"));
  if (missing) byId("main").prepend(el("p.notice", { role: "alert" }, "This report has no ", el("code", missing), "."));
  document.body.classList.toggle("in-file", Boolean(file));
  sourceView?.select(m);
  list.select(m);
}

function go(link) {
  history.pushState(null, "", link);
  route();
}

const openMutant = (m) => m && go(mutantLink(m));

function refilter() {
  for (const [kind, chip] of chips) chip.ariaPressed = String(filter.kinds.has(kind));
  list.show(applyFilter());
  list.select(selected());
  sourceView?.refilter();
}

function showOnly(kind) {
  filter.kinds = new Set([kind]);
  refilter();
}

function kindChip(kind) {
  const chip = el(`button.chip.${kind}`, { type: "button" }, kinds[kind].label, " ", el("span", number(total.counts[kind])));
  chip.onclick = () => {
    if (!filter.kinds.delete(kind)) filter.kinds.add(kind);
    refilter();
  };
  chips.set(kind, chip);
  return chip;
}

function checkbox(name, label) {
  const box = el("input", { type: "checkbox", name, checked: filter[name] });
  box.onchange = () => {
    filter[name] = box.checked;
    refilter();
  };
  return el("label", box, label);
}

function operatorMenu() {
  const operators = [...new Set(mutants.map((m) => m.operator))].sort();
  const menu = el("select", { ariaLabel: "Operator" },
    el("option", { value: "" }, "all operators"), operators.map((name) => el("option", { value: name }, name)));
  menu.onchange = () => {
    filter.operator = menu.value;
    refilter();
  };
  return menu;
}

/** Returns the shown mutant before or after the selected one, or the first of the open file. */
function neighbourInSource(step) {
  const from = selected() ? mutants.indexOf(selected()) + step : Math.max(0, mutants.indexOf(sourceView?.file.mutants[0]));
  for (let i = from; mutants[i]; i += step) if (mutants[i].shown) return mutants[i];
  return null;
}

function switchTheme() {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "light" : "dark";
  withStorage((storage) => storage.setItem("gorip-theme", root.dataset.theme));
}

function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    // A sandboxed page has no storage, and then the theme is not remembered.
  }
}

const keys = new Map(Object.entries({
  "j": () => openMutant(list.neighbour(selected(), 1)),
  "k": () => openMutant(list.neighbour(selected(), -1)),
  "n": () => openMutant(neighbourInSource(1)),
  "p": () => openMutant(neighbourInSource(-1)),
  "c": () => document.querySelector(".test .copy")?.click(),
  "g": () => document.querySelector(".derivation summary")?.click(),
  "o": () => go("#"),
  "t": switchTheme,
  "/": () => byId("search").focus(),
  "?": () => byId("keys").showModal(),
  "Escape": () => go(selected() ? fileLink(sourceView.file) : "#"),
}));

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || byId("keys").open || event.target instanceof HTMLSelectElement) return;
  if (event.target === byId("search")) {
    if (event.key === "Enter") openMutant(list.neighbour(null, 1));
    if (event.key === "Enter" || event.key === "Escape") byId("main").focus();
  } else if (keys.has(event.key)) {
    event.preventDefault();
    keys.get(event.key)();
  }
}

function start() {
  withStorage((storage) => (document.documentElement.dataset.theme = storage.getItem("gorip-theme") ?? ""));
  byId("module").textContent = visible(report.module);
  byId("score").textContent = [total.scored && report.score, report.incomplete && "incomplete"].filter(Boolean).join(", ");
  byId("filters").append(el("div",
    Object.keys(kinds).filter((kind) => total.counts[kind]).map(kindChip),
    operatorMenu(),
    mutants.some((m) => m.witness) && checkbox("witness", "has a witness"),
    report.baseline && checkbox("onlyNew", "new since the baseline")));
  byId("search").oninput = (event) => {
    filter.words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
    refilter();
  };
  byId("theme").onclick = switchTheme;
  byId("show-keys").onclick = keys.get("?");
  addEventListener("keydown", onKey);
  addEventListener("hashchange", route);
  refilter();
  route();
}

start();
