// From what was typed to a value in JSON (RFC 7951, Section 6). Checking it is left to the server.
import { Raw } from "../lib/json.js";

const INTEGER = /^[+-]?\d+$/;

/** jsonKind says how a type's values are written. 64-bit numbers are text. */
export function jsonKind({ kind }) {
  if (/^u?int(8|16|32)$/.test(kind)) return "number";
  return kind === "boolean" || kind === "empty" ? kind : "text";
}

export function kindOfValue(value) {
  return Array.isArray(value) ? "empty" : { number: "number", boolean: "boolean" }[typeof value] ?? "text";
}

/** encodeAs sends text that is not of the kind as a string, for the server to refuse in its own words. */
export function encodeAs(kind, text) {
  if (kind === "number" && INTEGER.test(text.trim())) return new Raw(BigInt(text.trim()).toString());
  if (kind === "boolean" && (text === "true" || text === "false")) return text === "true";
  return kind === "empty" ? [null] : text;
}

/** guessKind picks among the members of a union: a number or a boolean if the text can be one. */
export function guessKind(members, text) {
  const fits = (type) => {
    if (jsonKind(type) === "number") return INTEGER.test(text) && holds(type, BigInt(text));
    return type.kind === "boolean" ? text === "true" || text === "false" : type.options?.some((option) => option.name === text);
  };
  return jsonKind(members.find(fits) ?? members.find((type) => jsonKind(type) === "text") ?? members[0]);
}

function holds({ kind, intervals }, n) {
  const wrap = kind.startsWith("u") ? BigInt.asUintN : BigInt.asIntN;
  const isInType = wrap(Number(kind.match(/\d+/)[0]), n) === n;
  return isInType && (intervals?.some(([min, max]) => BigInt(min) <= n && n <= BigInt(max)) ?? true);
}
