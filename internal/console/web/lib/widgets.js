// Small parts that every view uses.
import { h } from "./dom.js";

export const button = (label, onclick, look = "", attributes = {}) => h(`button${look}`, { type: "button", onclick, ...attributes }, label);

export const tag = (text, look = "") => h(`span.tag${look}`, text);

export const note = (...content) => h("p.note", content);

export const problem = (error) => h("p.problem", { role: "alert" }, error.message);

export const card = (title, actions, ...body) => h("section.card", h("header", h("h2", title), h("div.actions", actions)), body);

/** code is a block that the keyboard can scroll. */
export const code = (label, ...content) => h("pre.code", { tabindex: 0, role: "group", "aria-label": label }, content);

export const count = (n, one, many = `${one}s`) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

export const clock = (time) => new Date(time).toLocaleTimeString([], { hour12: false });

/** prose undoes a module's line breaks, but keeps its paragraphs. */
export const prose = (text = "") => text.split(/\n\s*\n/).map((paragraph) => paragraph.replace(/\s+/g, " ").trim()).join("\n\n");

/** toast says something for a moment, to screen readers too. */
export function toast(text) {
  const message = h("p", text);
  document.getElementById("toast").replaceChildren(message);
  setTimeout(() => message.remove(), 4000);
}

/** dialog shows content above the page until it is closed or the page changes. */
export function dialog(title, content) {
  const element = h("dialog", { "aria-label": title, onclose: () => element.remove() }, h("h2", title), content);
  document.body.append(element);
  element.showModal();
  return element;
}
