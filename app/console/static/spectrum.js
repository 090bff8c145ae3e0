// The median channel's spectrum, with those of noisy and mains-heavy channels dashed.
import { ACCENT, STATES, SummaryView, svg } from "./drawing.js";

const [LEFT, TOP, LOW_DB, HIGH_DB] = [30, 8, -20, 40];

export class Spectrum extends SummaryView {
  draw({ hz, median_db, poor_db, line_hz }) {
    const [right, bottom] = [this.clientWidth - 14, this.clientHeight - 18];
    const x = (frequency) => LEFT + ((right - LEFT) * frequency) / hz.at(-1);
    const y = (db) => bottom - (bottom - TOP) * Math.min(Math.max((db - LOW_DB) / (HIGH_DB - LOW_DB), 0), 1);
    const curve = (values, style) =>
      svg("polyline", { points: values.map((db, index) => `${x(hz[index])},${y(db)}`).join(" "), fill: "none", ...style });
    const parts = [];
    for (let db = LOW_DB; db <= HIGH_DB; db += 20) {
      parts.push(svg("path", { d: `M${LEFT} ${y(db)}H${right}`, class: "rule" }));
      parts.push(svg("text", { x: LEFT - 14, y: y(db) + 4 }, `${db}`));
    }
    for (let tick = 0; tick <= hz.at(-1); tick += 10) parts.push(svg("text", { x: x(tick), y: bottom + 15 }, tick ? `${tick}` : "Hz"));
    if (line_hz && line_hz < hz.at(-1)) {
      parts.push(svg("path", { d: `M${x(line_hz)} ${TOP}V${bottom}`, class: "rule" }));
      parts.push(svg("text", { x: x(line_hz) + 19, y: TOP + 12 }, "mains"));
    }
    poor_db.forEach(([name, values], index) => {
      parts.push(curve(values, { stroke: STATES.noisy.colour, "stroke-dasharray": "4 3" }));
      const at = Math.floor((hz.length * (index + 2)) / 12);
      parts.push(svg("text", { x: x(hz[at]), y: Math.max(y(values[at]) - 5, TOP + 4) }, name));
    });
    parts.push(curve(median_db, { stroke: ACCENT, "stroke-width": 2, class: "median" }));
    return [svg("svg", { role: "img", "aria-label": "Spectrum" }, ...parts)];
  }
}
