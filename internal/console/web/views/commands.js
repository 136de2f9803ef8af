// The shell lines that fetch a node.
import { h } from "../lib/dom.js";
import { base } from "../lib/http.js";
import { formatPath } from "../lib/path.js";
import { button, card, problem, toast } from "../lib/widgets.js";

export async function commandsCard({ site, signal }, path, query) {
  const rows = await site.ask("commands", { path: formatPath(path), base, query }, { signal })
    .then(async (response) => (await response.json()).map(commandRow)).catch(problem);
  return card("Fetch it yourself", [], rows);
}

function commandRow({ title, line, note }) {
  if (!line) return h("div.command", h("span", title), h("span.muted", note));
  const text = h("code", line);
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(line);
      toast("Copied");
    } catch {
      getSelection().selectAllChildren(text); // plain HTTP beyond loopback has no clipboard
      toast("Selected; copy it with the keyboard");
    }
  };
  return h("div.command", h("span", title), text, button("Copy", copy, ".quiet", { "aria-label": `Copy the line for ${title}` }));
}
