// The small plots of the period in view.
import { $, bareFigure, element, fields, limits, source } from "./traces.js";

const BLUE = "#0072B2", ROSE = ["#C8E020", "#4AC16D", "#21918C", "#365C8D", "#471365"];
const numbers = (values) => values.map((value) => value ?? NaN);

export class Plots {
  build() {
    const plot = (title, options = {}) => {
      const figure = bareFigure({ title, height: 160, sizing_mode: "stretch_width", min_border: 4, min_border_right: 10, ...options });
      figure.title.setv({ text_font_size: "11px", text_color: "#52606D", standoff: 2 });
      figure.xaxes[0].ticker.desired_num_ticks = 3;
      Bokeh.Plotting.show(figure, $("plots").appendChild(element("div", {})));
      return { figure, data: source("x", "y") };
    };
    const draw = (own, kind, look) => {
      own.figure[kind]({ ...fields("x", "y"), source: own.data, color: BLUE, ...look });
      return own;
    };
    this.scatter = draw(plot("Speeds [m/s]"), "scatter", { marker: "square", size: 2, alpha: 0.35, line_color: null });
    this.direction = draw(plot("Ratio by direction [°]"), "scatter", { size: 3 });
    this.direction.figure.xaxes[0].ticker = new Bokeh.FixedTicker({ ticks: [0, 90, 180, 270, 360] });
    this.time = draw(plot("Ratio over time", { x_axis_type: "datetime" }), "scatter", { size: 3 });
    this.time.figure.xaxes[0].formatter.setv({ days: "%d %b", months: "%b %y" });
    this.profile = draw(plot("Profile [m, m/s]"), "scatter", { size: 6, alpha: 0.8 });
    const { figure } = plot("Rose, by 4 m/s", { outline_line_color: null });
    for (const part of [...figure.xaxes, ...figure.yaxes, ...figure.center]) part.visible = false;
    this.rose = { figure, data: source("inner_radius", "outer_radius", "start_angle", "end_angle", "fill_color") };
    figure.annular_wedge({ x: 0, y: 0, ...fields(...this.rose.data.columns()), line_color: "white", source: this.rose.data });
  }

  show(found) {
    if (!this.scatter) this.build();
    const fill = ({ figure, data }, x, y, xRange, yRange = limits([numbers(y)])) => {
      data.data = { x, y: numbers(y) };
      figure.x_range.setv(xRange);
      figure.y_range.setv(yRange);
    };
    const speeds = limits([found.x, found.y], true), [start, end] = found.span;
    fill(this.scatter, found.x, found.y, speeds, speeds);
    fill(this.direction, found.by_direction.map((_, place) => 10 * place), found.by_direction, { start: -10, end: 370 });
    fill(this.time, found.by_time.map((_, place) => start + ((place + 0.5) * (end - start)) / 60), found.by_time, { start, end });
    const [means, heights] = [0, 1].map((place) => found.profile.map((point) => point[place]));
    fill(this.profile, means, heights, limits([means]), limits([heights], true));

    const petals = found.rose[0].flatMap((_, sector) => {
      const angle = Math.PI / 2 - (sector * Math.PI) / 6;
      let reach = 0;
      return found.rose.map((row, place) => [reach, (reach += row[sector]), angle - 0.25, angle + 0.25, ROSE[place]]);
    });
    const { figure, data } = this.rose, top = 1.05 * Math.max(0.01, ...petals.map((petal) => petal[1]));
    const wide = Math.max($("plots").lastChild.clientWidth / 135, 1);
    data.data = Object.fromEntries(data.columns().map((name, place) => [name, petals.map((petal) => petal[place])]));
    figure.x_range.setv({ start: -top * wide, end: top * wide });
    figure.y_range.setv({ start: -top, end: top });
    $("plots").dataset.drawn = "";
  }
}
