// JSON whose numbers keep their digits. RFC 7951 quotes 64-bit values, but anydata need not.

/** Raw is JSON text that is passed on as it is. */
export class Raw {
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

export function parse(text) {
  return JSON.parse(text, (_, value, context) =>
    typeof value === "number" && context && context.source !== String(value) ? new Raw(context.source) : value);
}

/** stringify puts each member on a line of its own if it is given an indent. */
export function stringify(value, indent = "", margin = indent && "\n") {
  if (value instanceof Raw) return value.text;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const inner = margin + indent;
  const [open, close, items] = Array.isArray(value)
    ? ["[", "]", value.map((item) => stringify(item, indent, inner))]
    : ["{", "}", Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}:${indent && " "}${stringify(item, indent, inner)}`)];
  return items.length === 0 ? open + close : open + inner + items.join(`,${inner}`) + margin + close;
}

/** own reads a member, although a node may be named "constructor". */
export const own = (object, name) => (object != null && Object.hasOwn(object, name) ? object[name] : undefined);

/** lexical returns a leaf's value as a URL or a form has it. */
export const lexical = (value) => (Array.isArray(value) ? "" : String(value));
