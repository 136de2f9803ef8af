// Keeps part of a page up to date.
import { h, refresh } from "./dom.js";
import { problem } from "./widgets.js";

/**
 * live shows what draw(reload) resolves to. It draws again after each change to the
 * site, and at intervals while the site is polled and the page is visible.
 */
export function live({ site, signal }, draw, interval = 2000) {
  const failure = h("div");
  const content = h("div.stack");
  let latest = 0;
  let timer;
  const schedule = () => (timer = setTimeout(() => (site.polling && !document.hidden ? reload() : schedule()), interval));

  async function reload() {
    clearTimeout(timer);
    const round = ++latest;
    const isWanted = () => round === latest && !signal.aborted;
    try {
      const drawn = await draw(reload);
      if (!isWanted()) return;
      refresh(failure);
      refresh(content, drawn);
      content.classList.remove("stale");
    } catch (error) {
      if (!isWanted()) return;
      refresh(failure, problem(error));
      content.classList.add("stale");
    }
    schedule();
  }

  if (!signal.aborted) {
    site.addEventListener("change", reload, { signal });
    signal.addEventListener("abort", () => clearTimeout(timer));
    reload();
  }
  return h("div.live", failure, content);
}
