// Light or dark: the system's choice, until the user makes another.

export function setUpTheme(toggle) {
  const root = document.documentElement;
  const system = () => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.dataset.theme = withStorage((storage) => storage.getItem("yanggate-theme")) ?? "";
  toggle.onclick = () => {
    const next = (root.dataset.theme || system()) === "dark" ? "light" : "dark";
    root.dataset.theme = next === system() ? "" : next;
    withStorage((storage) => storage.setItem("yanggate-theme", root.dataset.theme));
  };
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // the browser forbids it, so the choice lasts for this page only
  }
}
