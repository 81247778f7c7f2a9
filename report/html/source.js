// A file's source, with its mutants in place. A long file is built a stretch at a time, as it is scrolled to.

const stretchLines = 200;
const eagerLines = 2000; // up to here, the browser's own search sees the whole file
const maxBadges = 8;

class SourceView {
  constructor(file) {
    this.file = file;
    this.lines = file.lines ??= highlightedLines(file.source);
    this.selected = null;
    this.card = null;
    this.rows = new Map();
    this.mutantsAt = new Map();
    for (const m of file.mutants) {
      const line = this.lineOf(m);
      if (!this.mutantsAt.has(line)) this.mutantsAt.set(line, []);
      this.mutantsAt.get(line).push(m);
    }

    this.observer = new IntersectionObserver((entries) => {
      for (const entry of entries) if (entry.isIntersecting) this.build(this.stretches.indexOf(entry.target));
    }, { root: byId("main"), rootMargin: "2000px" });
    this.stretches = Array.from({ length: Math.ceil(this.lines.length / stretchLines) }, () => el("div.stretch"));
    this.stretches.forEach((stretch, i) => (this.lines.length <= eagerLines ? this.build(i) : this.observer.observe(stretch)));
    this.element = el("div.file", this.heading(), el("div.source", this.stretches));
  }

  dispose() {
    this.observer.disconnect();
  }

  lineOf(m) {
    return Math.min(m.range[0], this.lines.length);
  }

  heading() {
    const counts = tally(this.file.mutants);
    return el("div.file-heading",
      el("a", { href: "#" }, "Overview"), el("span.faint", "/"), el("h1", this.file.path),
      el("span.faint", `${number(counts.undetected)} of ${number(counts.scored)} undetected`), scoreBar(counts), el("b", counts.score));
  }

  build(index) {
    const stretch = this.stretches[index];
    if (!stretch || stretch.firstChild) return;
    this.observer.unobserve(stretch);
    const last = Math.min((index + 1) * stretchLines, this.lines.length);
    for (let line = index * stretchLines + 1; line <= last; line++) {
      this.rows.set(line, stretch.appendChild(this.row(line)));
    }
  }

  row(line) {
    const all = this.mutantsAt.get(line) ?? [];
    const shown = all.filter((m) => m.shown || m === this.selected);
    const mark = (m, style) => ({ from: m.range[1] - 1, to: m.range[2] === line ? m.range[3] - 1 : Infinity, style });
    const marks = shown.map((m) => mark(m, `site.${m.kind}`)).sort((a, b) => b.to - b.from - (a.to - a.from));
    if (shown.includes(this.selected)) marks.push(mark(this.selected, `site.chosen.${this.selected.kind}`));

    const { undetected, scored } = all.length ? tally(all) : {};
    const row = el(undetected ? "div.line.weak" : scored ? "div.line.strong" : "div.line",
      el("span.text", styledLine(this.lines[line - 1], marks), this.badges(shown)));
    row.dataset.line = line;
    return row;
  }

  /** Links to a line's mutants: a window of them, around the selected one. */
  badges(shown) {
    const first = Math.max(0, Math.min(shown.indexOf(this.selected) - 1, shown.length - maxBadges));
    const links = shown.slice(first, first + maxBadges).map((m) => el(`a.badge.${m.kind}`, {
      href: m === this.selected ? fileLink(this.file) : mutantLink(m),
      title: `${kinds[m.kind].label}: ${m.change.join("")}`,
      ariaCurrent: String(m === this.selected),
    }, m.operator));
    const next = shown[first + maxBadges] ?? shown[0];
    return [links, shown.length > maxBadges && el("a.badge.ignored", { href: mutantLink(next) }, `+${shown.length - maxBadges}`)];
  }

  redraw(line) {
    const row = this.row(line);
    this.rows.get(line).replaceWith(row);
    this.rows.set(line, row);
  }

  refilter() {
    for (const line of this.mutantsAt.keys()) if (this.rows.has(line)) this.redraw(line);
  }

  /** Opens the card of m below its line, or closes the card if m is null. */
  select(m) {
    const previous = this.selected;
    this.selected = m;
    this.card?.remove();
    this.card = null;
    if (previous) this.redraw(this.lineOf(previous));
    if (!m) return;

    const line = this.lineOf(m);
    const stretch = Math.floor((line - 1) / stretchLines);
    [stretch - 1, stretch, stretch + 1].forEach((index) => this.build(index));
    this.redraw(line);
    this.card = card(m);
    this.rows.get(line).after(this.card);

    const view = byId("main").getBoundingClientRect();
    const headingBottom = this.element.firstChild.getBoundingClientRect().bottom;
    const inView = this.rows.get(line).getBoundingClientRect().top >= headingBottom && this.card.getBoundingClientRect().bottom <= view.bottom;
    if (!inView) this.rows.get(line).scrollIntoView({ block: "start" });
  }
}
