// What the model says about a node.
import { h } from "../lib/dom.js";
import { prose } from "../lib/widgets.js";

const MAX_OPTIONS = 12;

/** typeSummary fits on a line, such as "uint8, 11..26". */
export function typeSummary(node) {
  if (!node.type) return node.kind;
  const { name, members } = node.type;
  const [{ range, length }] = members;
  const shortName = name.replace(/^.*:/, "");
  if (members.length > 1 || node.type.leafref) return shortName;
  return [shortName, range, length && `length ${length}`].filter(Boolean).join(", ");
}

export function facts(node) {
  const rows = [
    ["Type", node.type && typeFacts(node.type)],
    ["Refers to", node.type?.leafref],
    ["Units", node.units],
    ["Default", node.defaults?.join(", ")],
    ["Keys", node.keys?.join(", ")],
    ["Entries", (node.minElements || node.maxElements) && `${node.minElements ?? 0}..${node.maxElements ?? "unbounded"}`],
    ["Case", node.case],
    ...(node.unique ?? []).map((text) => ["Unique", text]),
    ...(node.when ?? []).map((text) => ["When", prose(text)]),
    ...(node.must ?? []).map((text) => ["Must", prose(text)]),
  ].filter(([, value]) => value);
  return rows.length > 0 && h("dl.facts", rows.map(([name, value]) => [h("dt", name), h("dd", value)]));
}

function typeFacts({ name, members }) {
  return [members.length > 1 && h("div", `${name}, one of:`), members.map(memberFacts)];
}

function memberFacts(type) {
  const parts = [
    type.name === type.kind ? type.kind : `${type.name} (${type.kind})`,
    type.range && `range ${type.range}`,
    type.length && `length ${type.length}`,
    type.fractionDigits && `${type.fractionDigits} fraction digits`,
  ];
  return [
    h("div", parts.filter(Boolean).join(", ")),
    type.patterns?.map((pattern) => h("div.detail", `pattern ${pattern}`)),
    type.notPatterns?.map((pattern) => h("div.detail", `not pattern ${pattern}`)),
    type.options && optionFacts(type),
  ];
}

function optionFacts({ kind, options }) {
  const numbering = { identityref: "SID ", bits: "bit " }[kind] ?? "";
  const lines = options.map(({ name, number, description }) =>
    h("div.detail", name, number && ` (${numbering}${number})`, description && h("span.muted.words", ` ${prose(description)}`)));
  return options.length > MAX_OPTIONS ? h("details", h("summary", `${options.length} names`), lines) : lines;
}
