// Requests to the gateway, and its errors.
import { parse } from "./json.js";

/** base is where the gateway is, also behind a proxy. It has no credentials, which fetch refuses. */
export const base = location.origin + location.pathname.replace(/[^/]*$/, "");

export const JSON_TYPE = "application/yang-data+json";

/** Refusal is an error reply. Each of its faults has a message, and may have a path. */
export class Refusal extends Error {
  constructor(status, body) {
    const faults = faultsIn(body) ?? [{ message: `The gateway answered with status ${status}.` }];
    super(faults.map((fault) => fault.message).join("\n"));
    Object.assign(this, { status, body, faults });
  }
}

export function query(parameters) {
  return Object.entries(parameters)
    .filter(([, value]) => value !== undefined && value !== "")
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join("&");
}

/** request returns a successful response, or throws. */
export async function request(path, { parameters = {}, accept = JSON_TYPE, type, ...options } = {}) {
  const headers = { Accept: accept, ...(type && { "Content-Type": type }) };
  const url = [base + path, query(parameters)].filter(Boolean).join("?");
  const response = await fetch(url, { headers, cache: "no-store", ...options }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The gateway does not answer.");
  });
  if (!response.ok) throw new Refusal(response.status, new Uint8Array(await response.arrayBuffer()));
  return response;
}

export const requestJSON = async (path, options) => parse((await (await request(path, options)).text()) || "null");

function faultsIn(bytes) {
  try {
    const body = JSON.parse(new TextDecoder().decode(bytes));
    const patch = body["ietf-yang-patch:yang-patch-status"];
    const errors = body["ietf-restconf:errors"] ?? patch.errors ?? patch["edit-status"].edit[0].errors;
    return errors.error.map((error) => ({ path: error["error-path"], message: error["error-message"] ?? error["error-tag"] }));
  } catch {
    return undefined; // CBOR, or a proxy's own page
  }
}
