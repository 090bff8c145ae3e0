// The head from above with each channel's state, and the same in words.
import { STATES, SummaryView, html, svg } from "./drawing.js";

const HEAD = 150;
const PER_ROW = 8;

const pill = (width, height) =>
  svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2, fill: "#e5f5ee", stroke: STATES.good.colour });

const sign = (state) => [
  svg("rect", { x: -9, y: -9, width: 18, height: 18, rx: 3, fill: STATES[state].colour }),
  svg("path", { d: STATES[state].sign, class: "sign" }),
];

const icon = (state) => svg("svg", { viewBox: "-10 -10 20 20", class: "badge" }, ...(state === "good" ? [pill(18, 12)] : sign(state)));

// A good channel is its name in a pill; a poor one is a square with its state's sign.
function electrode({ name, state, uv }, x, y, size) {
  const good = state === "good";
  return svg(
    "g",
    { transform: `translate(${x} ${y}) scale(${size})`, class: good ? "good" : "poor", "data-state": state },
    svg("title", {}, `${name}: ${state}, ${uv} µV`),
    ...(good ? [pill(Math.max(24, 6.6 * name.slice(0, 6).length), 15)] : sign(state)),
    svg("text", { y: good ? 3.6 : 19 }, name.slice(0, 6)),
  );
}

export class HeadMap extends SummaryView {
  draw({ channels }) {
    const size = channels.length > 70 ? 0.6 : channels.length > 32 ? 0.88 : 1.2;
    const poorOnTop = (first, second) => (first.state !== "good") - (second.state !== "good");
    const placed = channels.filter((channel) => channel.at).sort(poorOnTop);
    // Channels whose names give no place are listed in rows; none is drawn at a made-up place.
    const others = channels.filter((channel) => !channel.at);
    const scale = (HEAD * 0.94) / Math.max(0.88, ...placed.map(({ at }) => Math.hypot(...at)));
    const top = placed.length ? HEAD + 32 : -HEAD;
    const bottom = others.length ? top + 40 * Math.ceil(others.length / PER_ROW) : HEAD + 12;
    const outline = `M-14 ${-HEAD}L0 ${-HEAD - 15}L14 ${-HEAD}M${-HEAD} -22a12 22 0 0 0 0 44M${HEAD} -22a12 22 0 0 1 0 44`;
    const head = [
      svg("path", { d: outline, class: "head" }),
      svg("circle", { r: HEAD, class: "head" }),
      svg("text", { x: -HEAD, y: -HEAD + 20, class: "side" }, "Left"),
      svg("text", { x: HEAD, y: -HEAD + 20, class: "side" }, "Right"),
    ];
    return [
      svg(
        "svg",
        { viewBox: `-180 ${-HEAD - 20} 360 ${bottom + HEAD + 20}`, role: "img", "aria-label": "Channel quality" },
        ...(placed.length ? head : []),
        ...placed.map((channel) => electrode(channel, channel.at[0] * scale, -channel.at[1] * scale, size)),
        ...others.map((channel, index) =>
          electrode(channel, 44 * (index % PER_ROW) - 154, top + 40 * Math.floor(index / PER_ROW), Math.min(size, 1)),
        ),
      ),
      html("div", { class: "legend" }, ...Object.keys(STATES).map((state) => html("span", {}, icon(state), state))),
    ];
  }
}

export class PoorChannels extends SummaryView {
  draw({ channels, fixes }) {
    const named = (state) => channels.filter((channel) => channel.state === state).map((channel) => channel.name);
    const lines = Object.entries(fixes)
      .filter(([state]) => named(state).length)
      .map(([state, fix]) => {
        const names = html("b", {}, `${named(state).join(", ")}: ${state}. `);
        return html("p", {}, icon(state), html("span", {}, names, fix));
      });
    return [html("div", { class: "count" }, `${named("good").length} of ${channels.length} channels are good`), ...lines];
  }
}
