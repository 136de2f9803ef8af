// Reads a site's notifications. EventSource would hide why a stream was refused.
import { request } from "./http.js";
import { parse } from "./json.js";

/** notifications calls opened once the stream is open, and yields until it ends. */
export async function* notifications(site, parameters, signal, opened) {
  const response = await request(`${site.prefix}restconf/streams/NETCONF/json`, { parameters, signal, accept: "text/event-stream" });
  opened();
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let pending = ""; ; ) {
    const { value, done } = await reader.read();
    if (done) return;
    const messages = (pending + value).split("\n\n");
    pending = messages.pop();
    for (const message of messages) {
      const data = message.split("\n").filter((line) => line.startsWith("data:")).map((line) => line.slice("data:".length));
      if (data.length > 0) yield parse(data.join("\n"))["ietf-restconf:notification"];
    }
  }
}
