// The stacked traces. Users' text only ever becomes text nodes.
export const $ = (id) => document.getElementById(id);
export const stamp = (time) => new Date(time).toISOString().slice(0, 16).replace("T", " ");

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const tick = (label, checked, onchange) =>
  element("label", { className: "tick" }, element("input", { type: "checkbox", checked, onchange, value: label }), label);

export const PANELS = {
  speed: { title: "Speed", unit: "m/s", share: 3, zero: true },
  direction: { title: "Direction", unit: "°", share: 1.7 },
  deviation: { title: "Deviation", unit: "m/s", share: 1.2, zero: true },
  temperature: { title: "Temperature", unit: "°C", share: 1.1 },
  pressure: { title: "Pressure", unit: "hPa", share: 1 },
  humidity: { title: "Humidity", unit: "%", share: 1 },
  density: { title: "Density", unit: "kg/m³", share: 1 },
};
const RULE_COLOURS = {
  exclusions: "#7B3294", icing: "#00A6D6", stuck: "#E69F00", zeros: "#8C6D31", spikes: "#D7191C",
  range: "#A50F15", mismatch: "#E7298A", drift: "#66A61E", availability: "#7B8794",
};
const colourOf = (rule) => RULE_COLOURS[rule] ?? "#52606D";
const nameOf = (rule) => (rule === "exclusions" ? "your flags" : rule);
const [LEFT, RIGHT, TOP, AXIS] = [52, 10, 16, 22];

export function bareFigure(options) {
  const figure = Bokeh.Plotting.figure({
    tools: [], toolbar_location: null, outline_line_color: "#D9DEE3",
    x_range: new Bokeh.Range1d({ start: 0, end: 1 }), y_range: new Bokeh.Range1d({ start: 0, end: 1 }), ...options,
  });
  for (const axis of [...figure.xaxes, ...figure.yaxes]) {
    axis.setv({ minor_tick_line_color: null, axis_line_color: null, major_tick_line_color: null, major_label_text_font_size: "10px", major_label_standoff: 0 });
  }
  for (const grid of figure.center) grid.setv({ grid_line_color: "#EEF1F4" });
  for (const axis of figure.yaxes) axis.ticker.desired_num_ticks = 4;
  return figure;
}

export const source = (...columns) => new Bokeh.ColumnDataSource({ data: Object.fromEntries(columns.map((name) => [name, []])) });
export const fields = (...names) => Object.fromEntries(names.map((field) => [field, { field }]));

export function limits(arrays, zero) {
  let [low, high] = [zero ? 0 : Infinity, -Infinity];
  for (const values of arrays) for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (!(high >= low) || !Number.isFinite(high - low)) return { start: 0, end: 1 };
  const margin = 0.06 * (high - low) || 0.05 * Math.abs(high) || 1;
  return { start: low - margin, end: high + margin };
}

function unpacked(text, Kind) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let place = 0; place < letters.length; place++) bytes[place] = letters.charCodeAt(place);
  return new Kind(bytes.buffer);
}

export class Traces {
  panels = [];

  constructor(rules) {
    this.rules = rules;
  }

  // The figures are made anew only when the channels or the size change.
  async build(channels) {
    const { clientWidth: width, clientHeight: height } = $("traces");
    const layout = JSON.stringify([width, height, channels.map((channel) => channel.key)]);
    if (layout === this.layout && channels.every((channel) => channel.source)) return;
    this.layout = layout;
    for (const panel of this.panels) panel.view.remove();
    const names = [...new Set(channels.map((channel) => channel.panel))];
    const each = (height - AXIS) / names.reduce((sum, name) => sum + PANELS[name].share, 0);
    this.panels = names.map((name, place) => {
      const last = place === names.length - 1, own = channels.filter((channel) => channel.panel === name);
      const figure = bareFigure({
        width, height: Math.floor(each * PANELS[name].share) + (last ? AXIS : 0), x_axis_type: "datetime",
        min_border_left: LEFT, min_border_right: RIGHT, min_border_top: TOP, min_border_bottom: last ? AXIS : 1,
      });
      figure.xaxes[0].visible = last;
      figure.xaxes[0].formatter.setv({ days: "%d %b", months: "%b %Y", hours: "%d %b %H:%M" });
      if (name === "direction") figure.yaxes[0].ticker = new Bokeh.FixedTicker({ ticks: [0, 90, 180, 270, 360] });
      const shades = source("left", "right", "bottom", "top", "fill_color", "fill_alpha");
      figure.quad({ ...fields(...shades.columns()), line_color: null, source: shades });
      // The first channel lies on top of the station's others, and a reference above all.
      for (const channel of [...own.filter((c) => c.name).reverse(), ...own.filter((c) => !c.name)]) {
        const look = { ...fields("x", "y"), source: (channel.source = source("x", "y")) };
        channel.glyph = (name === "direction"
          ? figure.scatter({ ...look, marker: "square", size: 2, fill_color: channel.colour, line_color: null })
          : figure.line({ ...look, line_color: channel.colour, line_cap: "round", line_join: "bevel" })).glyph;
      }
      const readout = element("div", { className: "readout" });
      return { name, figure, shades, readout, channels: own, box: element("div", { className: "panel" }, readout) };
    });
    $("panels").replaceChildren(...this.panels.map((panel) => panel.box));
    for (const panel of this.panels) panel.view = await Bokeh.Plotting.show(panel.figure, panel.box);
  }

  async show(channels, view, found) {
    await this.build(channels);
    Object.assign(this, { view, found });
    const { first, bucket, count } = found, seen = new Set();
    const single = Float64Array.from({ length: count }, (_, place) => first + (place + 0.5) * bucket);
    const double = Float64Array.from({ length: 2 * count }, (_, place) => single[place >> 1] + (place % 2) * bucket * 1e-3);
    channels.forEach((channel, place) => {
      const { values, rules } = found.traces[place];
      channel.values = unpacked(values, Float32Array);
      channel.rules = rules ? unpacked(rules, Int8Array) : [];
      channel.source.data = { x: channel.panel === "direction" ? single : double, y: channel.values };
      channel.glyph.setv(channel.panel === "direction" ? { size: { value: count < 300 ? 4 : 2 } } : { line_width: { value: count < 300 ? 2 : 1 } });
    });
    for (const panel of this.panels) {
      const range = panel.name === "direction" ? { start: -10, end: 370 } : limits(panel.channels.map((c) => c.values), PANELS[panel.name].zero);
      panel.shades.data = this.shading(panel, range, seen);
      panel.figure.y_range.setv(range);
      panel.figure.x_range.setv({ start: view.start, end: view.stop });
    }
    $("rules").replaceChildren(...[...seen].map((rule) => {
      const key = element("span", {}, nameOf(rule));
      key.style.borderColor = colourOf(rule);
      return key;
    }));
    this.point(null);
    await Promise.all(this.panels.map((panel) => panel.view.ready));
  }

  // A pale band for each removed spell, and below the traces a lane for each channel that has one.
  shading(panel, range, seen) {
    const { first, bucket } = this.found, rows = [], floor = range.start;
    const flagged = panel.channels.filter((channel) => channel.rules.some(Boolean));
    const lane = (range.end - floor) * Math.min(3 / (panel.figure.height - TOP), 0.25 / (flagged.length || 1));
    range.start -= lane * flagged.length;
    const bands = new Map();
    flagged.forEach(({ rules }, place) => {
      for (let from = 0, to = 1; from < rules.length; from = to++) {
        while (rules[to] === rules[from]) to++;
        if (!rules[from]) continue;
        const rule = this.rules()[rules[from] - 1], span = [first + from * bucket, first + to * bucket];
        seen.add(rule);
        bands.set(`${span} ${rule}`, [...span, floor, range.end, colourOf(rule), 0.14]);
        rows.push([...span, floor - (place + 1) * lane, floor - place * lane, colourOf(rule), 1]);
      }
    });
    const all = [...bands.values(), ...rows];
    return Object.fromEntries(panel.shades.columns().map((name, place) => [name, all.map((row) => row[place])]));
  }

  // Each panel's heading gives the values at `time`, and the rule that removed any.
  point(time) {
    if (!this.found) return;
    const { first, bucket } = this.found, place = time === null ? -1 : Math.floor((time - first) / bucket);
    $("cursor").hidden = time === null;
    $("cursor").style.left = `${(100 * (time - this.view.start)) / (this.view.stop - this.view.start)}%`;
    for (const { name, readout, channels } of this.panels) {
      const entries = channels.map(({ label, colour, values, rules }) => {
        const own = place < 0 ? [] : name === "direction" ? [values[place]] : [values[2 * place], values[2 * place + 1]];
        const numbers = [...new Set(own.filter(Number.isFinite).map((value) => +value.toFixed(2)))].join("–");
        const rule = rules[place] ? ` (${nameOf(this.rules()[rules[place] - 1])})` : "";
        const entry = element("span", {}, `${label} ${numbers}${rule}`);
        entry.style.color = colour;
        return entry;
      });
      const title = time !== null && name === this.panels[0].name ? stamp(first + place * bucket) : `${PANELS[name].title} [${PANELS[name].unit}]`;
      readout.replaceChildren(element("b", {}, title), ...entries);
    }
  }

  panelAt(y) {
    return (this.panels.find(({ box }) => y < box.getBoundingClientRect().bottom) ?? this.panels.at(-1))?.name;
  }
}
