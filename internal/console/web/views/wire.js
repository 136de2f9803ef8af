// One node in JSON and in both kinds of CBOR, as the gateway sends it.
import { clip } from "../data/value.js";
import { fill, h, svg } from "../lib/dom.js";
import { query, request } from "../lib/http.js";
import { parse, stringify } from "../lib/json.js";
import { hasEntries, nodeOf } from "../lib/path.js";
import { card, code, count, note, problem } from "../lib/widgets.js";
import { commandsCard } from "./commands.js";

const PAGE = 25;
const MAX_HEX = 4096;
const MAX_DIAGNOSED = 64 << 10; // the endpoint's limit

export function wireView(page, path) {
  const { site, signal } = page;
  const node = nodeOf(path);
  const limit = hasEntries(node) && !path.at(-1).keys ? PAGE : undefined;
  const depth = h("select", { onchange: () => draw() }, h("option", { value: "" }, "all"), [2, 3, 4, 6].map((levels) => h("option", levels)));
  if (path.length === 0) depth.value = "2"; // the whole datastore can be huge
  const [sizes, encodings, commands] = [h("div"), h("div.encodings"), h("div")];
  let latest = 0;

  async function draw() {
    const round = ++latest;
    const parameters = { limit, depth: depth.value };
    const [results, lines] = await Promise.all([readAll(page, path, parameters), commandsCard(page, path, query(parameters))]);
    if (round !== latest) return;
    const { error } = results[0];
    fill(sizes, error ? (error.status === 404 ? note("There is no data here yet.") : problem(error)) : sizeChart(results));
    fill(encodings, !error && results.map(encodingCard));
    fill(commands, lines);
  }

  site.addEventListener("change", draw, { signal });
  draw();
  const options = [limit && h("span.muted", `At most ${limit} entries`), node.branch && h("label.muted", "Depth", depth)];
  return h("div.stack", card("Size", options, sizes), encodings, commands);
}

function readAll({ site, signal }, path, parameters) {
  const get = (suffix) => request(site.url(path), { parameters, signal, accept: `application/yang-data+${suffix}` });
  const json = async () => {
    const value = withoutPaging(parse(await (await get("json")).text()));
    return { size: new TextEncoder().encode(stringify(value)).length, text: stringify(value, "  ") };
  };
  const diagnose = async (body) => (await site.ask("diagnose", {}, { method: "POST", body, type: "application/cbor", signal })).text();
  const cbor = async (id) => {
    const response = await get(`cbor; id=${id}`).catch(async (error) => {
      // The refusal is in CBOR too; its message is its longest string.
      const strings = (error.body?.length > 0 && (await diagnose(error.body)).match(/"(?:[^"\\]|\\.)*"/g)) || [];
      throw strings.length > 0 ? new Error(JSON.parse(strings.reduce((a, b) => (b.length > a.length ? b : a)))) : error;
    });
    const bytes = new Uint8Array(await response.arrayBuffer());
    const text = bytes.length > MAX_DIAGNOSED ? "/ too long to show; choose a smaller node or depth /" : await diagnose(bytes);
    return { size: bytes.length, text, bytes };
  };
  const titled = (title, reading) => reading.then((result) => ({ title, ...result }), (error) => ({ title, error }));
  return Promise.all([titled("JSON", json()), titled("CBOR with names", cbor("name")), titled("CBOR with SIDs", cbor("sid"))]);
}

/** withoutPaging drops the annotations of a page, which CBOR does not have, so that the sizes compare. */
function withoutPaging(reply) {
  const [name] = Object.keys(reply).filter((member) => !member.startsWith("@"));
  const isPaging = (annotations) => annotations && Object.keys(annotations).every((key) => key.startsWith("ietf-list-pagination:"));
  if (isPaging(reply[`@${name}`]?.[0])) delete reply[`@${name}`];
  if (isPaging(reply[name]?.[0]?.["@"])) delete reply[name][0]["@"];
  return reply;
}

function sizeChart(results) {
  const most = Math.max(...results.map(({ size }) => size ?? 0));
  return h("div.sizes", results.map(({ title, size }, i) => [
    h("span", title),
    svg("svg.bar", { "aria-hidden": "true", "data-series": i }, svg("rect", { width: `${(100 * (size ?? 0)) / most}%`, height: "100%", rx: 3 })),
    h("span.bytes", size === undefined ? "–" : count(size, "byte")),
    h("span.muted", size !== undefined && `${Math.round((100 * size) / results[0].size)}%`),
  ]));
}

function encodingCard({ title, text, bytes, error }) {
  if (error) return card(title, [], problem(error));
  return card(title, h("span.muted", bytes ? "diagnostic notation" : "sized without spaces"),
    code(title, clip(text).trimEnd().split("\n").map(codeLine)),
    bytes && h("pre.code.hex", { tabindex: 0, role: "group", "aria-label": `${title} in hexadecimal` }, hex(bytes)));
}

/** codeLine fits a narrow column: it wraps under its own indent, and has its comment close to the value. */
function codeLine(line) {
  const [, item, comment] = line.match(/^((?:"(?:[^"\\]|\\.)*"|[^"/])*)(?:\/ (.*) \/)?$/) ?? [null, line];
  const element = h("span.line", comment && item ? `${item.trimEnd()} ` : item, comment && h("span.comment", `/ ${comment} /`));
  element.style.setProperty("--indent", `${Math.min(line.match(/^ */)[0].length + 2, 16)}ch`);
  return element;
}

function hex(bytes) {
  const pairs = Array.from(bytes.subarray(0, MAX_HEX), (byte) => byte.toString(16).padStart(2, "0"));
  return pairs.join(" ") + (bytes.length > MAX_HEX ? " …" : "");
}
