// Shows the view that the page's fragment names.
import { fill, h, refresh } from "./lib/dom.js";
import { query } from "./lib/http.js";
import { ROOT, isData, parsePath } from "./lib/path.js";
import { currentRoute, href } from "./lib/route.js";
import { Site } from "./lib/site.js";
import { setUpTheme } from "./lib/theme.js";
import { problem } from "./lib/widgets.js";
import { Sidebar } from "./model/sidebar.js";
import { browse } from "./views/browse.js";
import { devices } from "./views/devices.js";
import { events } from "./views/events.js";

const byId = (id) => document.getElementById(id);
const main = byId("main");
const sidebar = new Sidebar(byId);
let site;
let leaving = new AbortController();

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const route = currentRoute();
  if (site?.device !== route.device) site = new Site(route.device);
  for (const open of document.querySelectorAll("dialog")) open.close();
  drawBar(route);

  const content = await render({ site, signal }, route).catch((error) => [h("h1", "This page cannot be shown"), problem(error)]);
  if (signal.aborted || !content) return;
  const hadFocus = main.contains(document.activeElement);
  fill(main, content);
  document.title = `${main.querySelector("h1").textContent} · yanggate`;
  scrollTo(0, 0);
  if (hadFocus) main.focus({ preventScroll: true });
}

async function render(page, { view, path }) {
  if (view === "") return location.replace(href(page.site.device, "data", await firstPath(page.site)));
  const steps = await parsePath(page.site, path);
  if (page.signal.aborted) return undefined;
  sidebar.show(page.site, steps);
  if (view === "events") return events(page);
  if (view === "devices") return devices(page);
  return browse(page, view, steps);
}

/** firstPath skips the root if the user's modules have only one node there. */
async function firstPath(site) {
  const tops = (await site.children(ROOT)).filter((node) => isData(node) && !node.builtin);
  return tops.length === 1 ? tops[0].id : "";
}

function drawBar({ device, view }) {
  const link = (label, target, isCurrent) => h("a", { href: target, "aria-current": isCurrent && "page" }, label);
  const links = [
    link("Browse", href(device, ""), view === "data" || view === "wire"),
    link("Events", href(device, "events"), view === "events"),
    link("Devices", href("", "devices"), view === "devices"),
    link("OpenAPI", ["openapi.json", query({ device })].filter(Boolean).join("?"), false),
  ];
  refresh(byId("views"), links);
  fill(byId("device"), device).hidden = !device;
}

setUpTheme(byId("theme"));
byId("skip").onclick = () => main.focus();
addEventListener("hashchange", show);
show();
new Site("").ask("site").then(async (response) => fill(byId("user"), (await response.json()).user), () => {}); // show() tells of a failure
