// Colouring Go source. Offsets are in UTF-16 units, as the report's columns are.

const goToken = new RegExp([
  /(?<comment>\/\/[^\n]*|\/\*[^]*?\*\/)/,
  /(?<string>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)+'|`[^`]*`)/,
  /(?<number>\.?\d(?:[eEpP][+-]|[\w.])*)/,
  /(?<word>[\p{L}_][\p{L}\p{Nd}_]*)/u,
].map((pattern) => pattern.source).join("|"), "gu");

const goWords = new Map(Object.entries({
  keyword: "break case chan const continue default defer else fallthrough for func go goto if import interface " +
    "map package range return select struct switch type var",
  number: "true false nil iota",
  type: "any bool byte comparable complex64 complex128 error float32 float64 int int8 int16 int32 int64 rune " +
    "string uint uint8 uint16 uint32 uint64 uintptr",
}).flatMap(([style, words]) => words.split(" ").map((word) => [word, style])));

/** Splits source into lines, each {text, spans}, where a span is {from, to, style}. */
function highlightedLines(source) {
  const lines = source.split("\n").map((text) => ({ text, spans: [] }));
  let index = 0;
  let lineStart = 0;
  for (const token of source.matchAll(goToken)) {
    const { comment, string, word } = token.groups;
    const style = word ? goWords.get(word) : comment ? "comment" : string ? "string" : "number";
    const end = token.index + token[0].length;
    while (style) {
      const lineEnd = lineStart + lines[index].text.length;
      if (token.index <= lineEnd) {
        lines[index].spans.push({ from: Math.max(0, token.index - lineStart), to: Math.min(end, lineEnd) - lineStart, style });
      }
      if (end <= lineEnd) break;
      lineStart = lineEnd + 1;
      index++;
    }
  }
  if (lines.length > 1 && lines.at(-1).text === "") lines.pop();
  return lines;
}

/** Renders a line under its own spans and further marks, which may overlap them. */
function styledLine({ text, spans }, marks = []) {
  text = text.replace(/\r$/, "");
  const styles = new Array(text.length).fill("");
  for (const { from, to, style } of spans) styles.fill("." + style, from, to);
  const marked = new Array(text.length).fill("");
  for (const { from, to, style } of marks) marked.fill("." + style, from, to);

  const parts = [];
  for (let from = 0, to = 1; from < text.length; to++) {
    if (to < text.length && styles[to] === styles[from] && marked[to] === marked[from]) continue;
    const style = styles[from] + marked[from];
    parts.push(style ? el("span" + style, text.slice(from, to)) : text.slice(from, to));
    from = to;
  }
  return parts;
}

const highlighted = (source) => highlightedLines(source).map((line) => [styledLine(line), "\n"]);
