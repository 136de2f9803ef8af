// The page's place is in its fragment: #/data/PATH, #/wire/PATH, #/events, #/devices,
// and the first three after #/devices/NAME.
import { formatPath } from "./path.js";

export function currentRoute() {
  const [, device = "", view = "", path = ""] = location.hash.match(/^#(?:\/devices\/([\w.-]+))?(?:\/([a-z]*))?(\/.*)?$/s) ?? [];
  return { device, view, path };
}

/** href takes a path as steps or as text. */
export const href = (device, view, path = "") => `#${device && `/devices/${device}`}/${view}${Array.isArray(path) ? formatPath(path) : path}`;

/** browseHref stays in the wire view, if that is open. */
export const browseHref = (site, path) => href(site.device, currentRoute().view === "wire" ? "wire" : "data", path);
