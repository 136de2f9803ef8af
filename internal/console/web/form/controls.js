// A control is {element, value()} for one value of a type. value() is undefined for "not set".
import { h } from "../lib/dom.js";
import { Raw, lexical, own, stringify } from "../lib/json.js";
import { nodeOf, parsePath, toward } from "../lib/path.js";
import { prose } from "../lib/widgets.js";
import { encodeAs, guessKind, jsonKind, kindOfValue } from "./encode.js";

const MAX_SUGGESTIONS = 100;

/** controlFor gives id to the element that the field's label is for. */
export function controlFor(site, path, initial, id) {
  const node = nodeOf(path);
  if (!node.type) return documentControl(initial, id);
  const [type, ...others] = node.type.members;
  const kind = others.length > 0 ? "union" : type.kind;
  if (kind === "empty") return presenceControl(initial, id);
  if (kind === "bits") return bitsControl(node, type, initial, id);
  if (kind === "boolean") return choiceControl(node, [{ name: "true" }, { name: "false" }], initial, id);
  if (kind === "enumeration" || kind === "identityref") return choiceControl(node, type.options ?? [], initial, id);
  return textControl(site, path, initial, id);
}

function presenceControl(initial, id) {
  const box = h("input", { id, type: "checkbox", checked: initial !== undefined });
  return { element: h("label.check", box, "present"), value: () => (box.checked ? [null] : undefined) };
}

function bitsControl(node, { options = [] }, initial, id) {
  const set = initial?.split(" ") ?? [];
  const boxes = options.map(({ name }) => h("input", { type: "checkbox", value: name, checked: set.includes(name) }));
  const labels = options.map(({ name, description }, i) => h("label.check", { title: prose(description) }, boxes[i], name));
  const none = emptyToggle(initial, "no bits set");
  return {
    element: h("div.control", h("div.checks", { id, role: "group", "aria-label": node.name }, labels), none.element),
    value: () => boxes.filter((box) => box.checked).map((box) => box.value).join(" ") || none.value(),
  };
}

function choiceControl(node, options, initial, id) {
  const select = h("select", { id },
    h("option", { value: "" }, node.defaults ? `(default: ${node.defaults[0]})` : "(not set)"),
    options.map(({ name, description }) => h("option", { value: name, title: prose(description), selected: initial !== undefined && name === String(initial) }, name)));
  return { element: select, value: () => (select.value ? encodeAs(jsonKind(node.type.members[0]), select.value) : undefined) };
}

/** emptyToggle tells the empty string from no value, which a blank control means otherwise. */
function emptyToggle(initial, meaning) {
  const label = `When blank, send ${meaning}`;
  const element = h("button.quiet.toggle", { type: "button", title: label, "aria-label": label, "aria-pressed": String(initial === "") }, '""');
  element.onclick = () => (element.ariaPressed = String(element.ariaPressed !== "true"));
  return { element, value: () => (element.ariaPressed === "true" ? "" : undefined) };
}

function textControl(site, path, initial, id) {
  const node = nodeOf(path);
  const { members } = node.type;
  const text = initial === undefined ? "" : lexical(initial);
  const isLong = members[0].kind === "binary" || /[\r\n]/.test(text); // an input would drop line breaks
  const placeholder = node.defaults?.[0] ?? (members[0].kind === "binary" ? "base64" : " "); // the styles tell a blank input by it
  const input = h(isLong ? "textarea" : "input", { id, placeholder, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  input.value = text;
  const mayBeEmpty = members.some((type) => (type.kind === "string" || type.kind === "binary") && !type.minLength);
  const blank = mayBeEmpty && !node.key && emptyToggle(initial, "the empty string");
  const kind = kindChooser(members, initial);
  const isNumber = members.every((type) => /int\d|decimal/.test(type.kind));
  return {
    element: h("div.control", input, !isLong && suggestions(site, path, input), kind.element, blank && blank.element),
    value() {
      const typed = isNumber ? input.value.trim() : input.value;
      if (typed !== "" || kind.isEmpty()) return encodeAs(kind.of(typed), typed);
      return blank ? blank.value() : node.key && mayBeEmpty ? "" : undefined;
    },
  };
}

/** kindChooser lets the user tell the number 7 from the string "7" where a union has both. */
function kindChooser(members, initial) {
  const kinds = [...new Set(members.map(jsonKind))];
  const isAmbiguous = kinds.length > 1 && members.some((type) => type.kind === "string" || type.kind === "empty");
  const isUnusual = initial !== undefined && kindOfValue(initial) !== guessKind(members, lexical(initial));
  const select = (isAmbiguous || isUnusual) && h("select", { "aria-label": "Send as" },
    h("option", { value: "" }, "automatic"),
    kinds.map((kind) => h("option", { value: kind, selected: isUnusual && kind === kindOfValue(initial) }, `as ${kind}`)));
  return { element: select, of: (text) => select.value || guessKind(members, text), isEmpty: () => select.value === "empty" };
}

/** suggestions offers the names in a union, and once the input is used, what a leafref can refer to. */
function suggestions(site, path, input) {
  const { members, target } = nodeOf(path).type;
  const names = members.flatMap((type) => (type.kind === "bits" ? [] : type.options ?? [])).map((option) => option.name);
  if (names.length === 0 && !target) return false;
  const options = (values) => values.map((value) => h("option", { value }));
  const list = h("datalist", { id: `${input.id}-list` }, options(names));
  input.setAttribute("list", list.id);
  // They are only a help: without them the value can still be typed.
  if (target) input.addEventListener("focus", () => referable(site, path, target).then((values) => list.append(...options(values)), () => {}), { once: true });
  return list;
}

async function referable(site, from, target) {
  const path = await parsePath(site, toward(target, from));
  const [list, leaf] = path.slice(-2);
  const open = path.filter((step) => step.node.kind === "list" && !step.keys);
  if (open.length !== 1 || open[0] !== list) return [];
  const { entries } = await site.readPage(path.slice(0, -1), { limit: MAX_SUGGESTIONS, fields: leaf.node.member });
  return entries.map((entry) => own(entry, leaf.node.member)).filter((value) => value !== undefined).map(lexical);
}

/** documentControl is for anydata and anyxml. Its text is sent as it was typed. */
function documentControl(initial, id) {
  const area = h("textarea", { id, rows: 5, placeholder: "JSON", spellcheck: "false" });
  area.value = initial === undefined ? "" : stringify(initial, "  ");
  area.oninput = () => {
    try {
      JSON.parse(area.value.trim() || "null");
      area.setCustomValidity("");
    } catch (error) {
      area.setCustomValidity(`This is not JSON: ${error.message}`);
    }
  };
  return { element: area, value: () => (area.value.trim() ? new Raw(area.value) : undefined) };
}
