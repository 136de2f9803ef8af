// Notifications as they arrive, the newest first.
import { clip } from "../data/value.js";
import { fill, h } from "../lib/dom.js";
import { Raw, stringify } from "../lib/json.js";
import { notifications } from "../lib/stream.js";
import { button, card, clock, note, problem, tag } from "../lib/widgets.js";

const MAX_EVENTS = 200;
const RETRY = 3000;

export function events({ site, signal }) {
  const [status, failure] = [h("span", { role: "status" }, tag("connecting")), h("div")];
  const list = h("ol.events");
  const filter = h("input", { type: "search", placeholder: "Filter", "aria-label": "Show only the events that have this text" });
  const applyFilter = (row) => (row.hidden = !row.textContent.toLowerCase().includes(filter.value.toLowerCase()));
  filter.oninput = () => [...list.children].forEach(applyFilter);

  async function follow() {
    // The gateway replays its log, which also fills the gap after a lost connection. A device has none.
    let replay = !site.device;
    while (!signal.aborted) {
      try {
        const opened = () => {
          fill(status, tag("live", ".accent"));
          fill(failure);
          if (replay) fill(list);
        };
        for await (const event of notifications(site, { "start-time": replay ? "1970-01-01T00:00:00Z" : "" }, signal, opened)) {
          list.prepend(eventRow(event));
          applyFilter(list.firstChild);
          list.children[MAX_EVENTS]?.remove();
        }
      } catch (error) {
        if (replay && (error.status === 400 || error.status === 501)) {
          replay = false;
          continue;
        }
        fill(failure, problem(error));
      }
      fill(status, tag("reconnecting", ".warning"));
      await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
  }

  follow();
  return [
    h("div.title", h("h1", "Events"), status),
    h("p.description", `The latest ${MAX_EVENTS} notifications from ${site.device || "the gateway"} that you may read.`),
    h("div.stack", failure, card("Stream", [filter, button("Clear", () => fill(list), ".quiet")], list, note("Nothing has happened yet."))),
  ];
}

function eventRow({ eventTime, ...rest }) {
  const [[name, content]] = Object.entries(rest);
  return h("li",
    h("time", { datetime: eventTime, title: eventTime }, clock(eventTime)),
    h("strong", name),
    h("div.pairs", Object.entries(content).map(([member, value]) => {
      const isPlain = typeof value !== "object" || value instanceof Raw;
      return h("span", h("span.muted", `${member} `), h("bdi.value", clip(isPlain ? String(value) : stringify(value), 2000)));
    })));
}
