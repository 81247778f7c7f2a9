// Building blocks. Text from the report enters the page only through visible(), as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);

/** Spells out the characters that could hide or reorder the text around them. */
function visible(text) {
  return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));
}

/** Makes an element from "tag.class.class", optional properties, and children; falsy children are skipped. */
function el(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  for (const item of content.flat(Infinity)) {
    if (!item) continue;
    if (item instanceof Node) node.append(item);
    else if (typeof item === "string") node.append(visible(item));
    else Object.assign(node, item);
  }
  return node;
}

/** Renders a list that alternates prose and code. */
const phrase = (parts = []) => parts.map((text, i) => (i % 2 ? el("code", text) : text));

const number = (n) => n.toLocaleString("en");
const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** A button that copies a text, and says whether it could. */
function copyButton(label, text) {
  const button = el("button.copy", { type: "button" }, label);
  button.onclick = async () => {
    button.textContent = (await copy(text)) ? "Copied" : "Could not copy";
    setTimeout(() => (button.textContent = label), 1500);
  };
  return button;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // There is no clipboard API over plain HTTP, where many CI servers keep their artifacts.
    const area = document.body.appendChild(el("textarea.offscreen", { value: text }));
    area.select();
    const done = document.execCommand("copy");
    area.remove();
    return done;
  }
}
