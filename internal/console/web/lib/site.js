// The gateway's datastore or one remote device: its model, and its data over RESTCONF.
import { JSON_TYPE, request, requestJSON } from "./http.js";
import { stringify } from "./json.js";
import { formatPath, qualified } from "./path.js";

/** A Site sends the event "change" after each write. */
export class Site extends EventTarget {
  #children = new Map();

  /** device is empty for the gateway itself. */
  constructor(device) {
    super();
    this.device = device;
    this.prefix = device && `devices/${encodeURIComponent(device)}/`;
    // A device may be on a slow link or a battery, so it is polled only when asked.
    this.polling = !device;
  }

  /** ask calls one of the console's own endpoints. */
  ask(endpoint, parameters, options) {
    return request(`console/api/${endpoint}`, { parameters: { device: this.device, ...parameters }, ...options });
  }

  /** children describes the schema nodes below node. */
  async children(node) {
    if (!node.branch) return [];
    if (!this.#children.has(node.id)) {
      const loading = this.ask("nodes", { parent: node.id }).then((response) => response.json());
      this.#children.set(node.id, loading);
      loading.catch(() => this.#children.delete(node.id));
    }
    return this.#children.get(node.id);
  }

  url(path) {
    return `${this.prefix}restconf/${path[0]?.node.kind === "rpc" ? "operations" : "data"}${formatPath(path)}`;
  }

  /** readDocument returns the whole reply, or undefined if nothing is at path. */
  async readDocument(path, parameters, signal) {
    try {
      return await requestJSON(this.url(path), { parameters, signal });
    } catch (error) {
      if (error.status !== 404) throw error;
    }
  }

  /** read returns the value at path; for an entry, not in an array. */
  async read(path, parameters, signal) {
    const step = path.at(-1);
    const value = (await this.readDocument(path, parameters, signal))?.[step ? qualified(step.node) : "ietf-restconf:data"];
    return step?.keys ? value?.[0] : value;
  }

  /** readPage returns entries of a whole list or leaf-list, and how many follow them. */
  async readPage(path, parameters, signal) {
    const name = qualified(path.at(-1).node);
    const reply = await this.readDocument(path, parameters, signal);
    const entries = reply?.[name] ?? [];
    const annotations = reply?.[`@${name}`]?.[0] ?? entries[0]?.["@"];
    return { entries, remaining: Number(annotations?.["ietf-list-pagination:remaining"] ?? 0) };
  }

  async send(method, path, body, type = JSON_TYPE) {
    const reply = await requestJSON(this.url(path), { method, ...(body && { body: stringify(body), type }) });
    this.dispatchEvent(new Event("change"));
    return reply;
  }

  /** patch makes edits at or below path in one transaction (RFC 8072). Their targets and points are whole paths. */
  patch(path, edits) {
    // It goes to the nearest entry above, so that it fails if that has been deleted.
    const anchor = path.slice(0, path.findLastIndex((step) => step.keys) + 1);
    const offset = (whole) => formatPath(whole.slice(anchor.length)) || "/";
    const edit = edits.map(({ target, point, ...rest }, i) => ({
      "edit-id": String(i + 1), target: offset(target), ...(point && { point: offset(point) }), ...rest,
    }));
    return this.send("PATCH", anchor, { "ietf-yang-patch:yang-patch": { "patch-id": "console", edit } }, "application/yang-patch+json");
  }
}
