// A line of a numeric leaf's values since its page was opened.
import { h, svg } from "../lib/dom.js";
import { clock, note } from "../lib/widgets.js";

const MAX_SAMPLES = 300;

export const isPlottable = (node) => !node.key && node.type?.members.length === 1 && /^(u?int\d+|decimal64)$/.test(node.type.members[0].kind);

export class Plot {
  #samples = [];
  #node;

  constructor(node) {
    this.#node = node;
  }

  /** add keeps the value as an integer of any size: a float would flatten a large counter. */
  add(time, text) {
    const [whole, fraction = ""] = text.split(".");
    const scaled = BigInt(whole + fraction.padEnd(this.#node.type.members[0].fractionDigits ?? 0, "0"));
    this.#samples = [...this.#samples.slice(1 - MAX_SAMPLES), { time, text, scaled }];
  }

  draw() {
    const samples = this.#samples;
    if (samples.length < 2) return note("The line starts with the second reading, while Live is on.");
    const [first, last] = [samples[0], samples.at(-1)];
    const low = samples.reduce((a, b) => (b.scaled < a.scaled ? b : a));
    const high = samples.reduce((a, b) => (b.scaled > a.scaled ? b : a));
    const span = Number(high.scaled - low.scaled);
    const x = ({ time }) => (100 * (time - first.time)) / (last.time - first.time || 1);
    const y = ({ scaled }) => (span === 0 ? 50 : 100 - (100 * Number(scaled - low.scaled)) / span);
    const points = samples.map((sample) => `${x(sample).toFixed(2)},${y(sample).toFixed(2)}`).join(" ");
    const label = `${this.#node.name} between ${low.text} and ${high.text}, now ${last.text}`;
    return h("figure.plot",
      h("div.levels", span === 0 ? h("span.only", low.text) : [h("span", high.text), h("span", low.text)]),
      svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": label },
        svg("path.grid", { d: "M0 0H100M0 50H100M0 100H100" }),
        svg("polyline", { points })),
      h("figcaption", h("span", clock(first.time)), h("span", clock(last.time))));
  }
}
