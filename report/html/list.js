// The list of findings beside the source. An entry is the mutants of one finding that pass the filters.

class FindingList {
  static pageSize = 100;

  constructor() {
    this.entries = [];
    this.element = byId("list");
    this.more = byId("more");
    this.more.onclick = () => this.grow(this.element.children.length + FindingList.pageSize);
    new IntersectionObserver(([entry]) => entry.isIntersecting && this.more.onclick()).observe(this.more);
  }

  show(entries) {
    this.entries = entries;
    this.element.replaceChildren();
    this.grow(FindingList.pageSize);
    const count = entries.reduce((sum, members) => sum + members.length, 0);
    const allFindings = entries.every(([m]) => m.finding);
    byId("count").textContent = !count ? "No mutant matches"
      : allFindings ? `${counted(count, "mutant")} in ${counted(entries.length, "finding")}, easiest first`
      : counted(count, "mutant");
  }

  grow(length) {
    this.element.append(...this.entries.slice(this.element.children.length, length).map(FindingList.item));
    this.more.hidden = this.element.children.length === this.entries.length;
  }

  static item(members) {
    const [m] = members;
    const notes = [m.witness && "witness", members.length > 1 && `${number(members.length)} mutants`];
    return el("li", el(`a.${m.kind}`, { href: mutantLink(m) },
      el("span.place", el("b", m.function || m.file.path), el("span", { title: m.file.path }, `${m.file.path.split("/").pop()}:${m.range[0]}`)),
      el("span.change", phrase(m.change)),
      el("span.notes", el("span.kind", kinds[m.kind].label), notes.map((note) => note && el("span", note)))));
  }

  indexOf(m) {
    return this.entries.findIndex((members) => members.includes(m));
  }

  /** Marks the entry that holds m. One far down the list is not built for that alone. */
  select(m) {
    this.element.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const index = this.indexOf(m);
    if (index < this.element.children.length + 5 * FindingList.pageSize) this.grow(index + 1);
    const link = this.element.children[index]?.firstChild;
    link?.setAttribute("aria-current", "true");
    link?.scrollIntoView({ block: "nearest" });
  }

  /** Returns the mutant that leads the entry a step away from that of m, or the first. */
  neighbour(m, step) {
    const index = this.indexOf(m);
    return this.entries[index < 0 ? 0 : index + step]?.[0];
  }
}
