// The remote devices that the user may reach.
import { h } from "../lib/dom.js";
import { requestJSON } from "../lib/http.js";
import { live } from "../lib/live.js";
import { href } from "../lib/route.js";
import { Site } from "../lib/site.js";
import { button, card, count, note, tag, toast } from "../lib/widgets.js";

const MAX_SHOWN = 100;

export function devices(page) {
  const checking = new Set();
  const filter = h("input.device-filter", { type: "search", placeholder: "Filter by name or address", "aria-label": "Filter the devices" });
  const redraw = () => page.site.dispatchEvent(new Event("change"));
  filter.oninput = redraw;

  // The list only tells what the gateway last saw; a check makes it ask the device.
  async function check(name) {
    if (checking.has(name)) return;
    checking.add(name);
    redraw();
    await new Site(name).read([], { content: "config", depth: 1 }).then(() => toast(`${name} answers`), (error) => toast(error.message));
    checking.delete(name);
    redraw();
  }

  const row = (device) => h("div.device",
    h("div", h("a", { href: href(device.name, "") }, device.name), h("div.type", device.url)),
    h("div", checking.has(device.name) ? tag("asking") : status(device)),
    button("Check", () => check(device.name), "", { "aria-label": `Check ${device.name}` }));

  return [
    h("div.title", h("h1", "Devices")),
    h("p.description", "Remote CORECONF devices, reached through the gateway. Open one to browse and edit it."),
    filter,
    live(page, async () => {
      const all = (await requestJSON("devices", { signal: page.signal }))?.devices ?? [];
      const found = all.filter(({ name, url }) => `${name} ${url}`.toLowerCase().includes(filter.value.toLowerCase()));
      filter.hidden = all.length < 2;
      return card(count(found.length, "device"), found.length > MAX_SHOWN && h("span.muted", `The first ${MAX_SHOWN} are shown`),
        all.length === 0 ? note("None is open to you. They are listed under ", h("code", "devices"), " in the configuration file.") : found.slice(0, MAX_SHOWN).map(row));
    }),
  ];
}

function status({ "last-answered": answered, "last-failed": failed, "last-error": error }) {
  const when = (time) => h("time.muted", { datetime: time }, ` ${new Date(time).toLocaleString([], { hour12: false })}`);
  if (failed && !(Date.parse(answered) >= Date.parse(failed))) return [tag("failed", ".warning"), when(failed), h("div.muted", error)];
  return answered ? [tag("answered", ".accent"), when(answered)] : tag("not asked yet");
}
