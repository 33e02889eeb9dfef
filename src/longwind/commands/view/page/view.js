// The page's state, its controls, and the order in which it asks the server.
import { Flags } from "./flags.js";
import { Plots } from "./plots.js";
import { $, PANELS, Traces, element, stamp, tick } from "./traces.js";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C6D31"];
const SHOWN_AT_FIRST = { speed: 6, direction: 3, deviation: 2, temperature: 2, pressure: 1 };
const DAY = 86400e3;
const page = { number: 0 };

function complain(error) {
  const ended = error instanceof TypeError && /fetch|load/i.test(error.message);
  $("error").textContent = ended ? "The viewer has ended. Your flags are saved." : error.message;
  $("error").hidden = false;
}

async function ask(question, given = {}) {
  const body = JSON.stringify({ station: page.number, ...given });
  const reply = await fetch(question, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

// Runs `work` one at a time, and once more if it was asked for meanwhile.
function latest(work) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    while (again) {
      again = false;
      await work().catch(complain);
    }
    running = false;
  };
}

const drawPlots = latest(async () => {
  const [one, other] = ["one", "other"].map((id) => JSON.parse($(id).value));
  const { direction, channels } = page.station;
  const vane = channels.some((c) => c.name === direction) ? direction : null;
  plots.show(await ask("summary", { ...page.view, one, other, vane }));
});

const drawTraces = latest(async () => {
  const view = page.view, shown = page.channels.filter((channel) => channel.shown);
  const width = Math.round($("overlay").clientWidth);
  await traces.show(shown, view, await ask("window", { ...view, width, keys: shown.map((c) => c.key) }));
  flags.place();
  $("traces").dataset.drawn = Number($("traces").dataset.drawn ?? 0) + 1;
  clearTimeout(page.pause);
  page.pause = setTimeout(drawPlots, 250);
});

function look(start, stop) {
  const { first, last, step } = page.station;
  const length = Math.min(Math.max(stop - start, 8 * step), last - first);
  start = Math.min(Math.max((start + stop - length) / 2, first), last - length);
  page.view = { start, stop: start + length };
  $("period").textContent = `${stamp(start)} to ${stamp(start + length)} UTC`;
  drawTraces();
}

function visit(start, stop) {
  start ??= page.station.first;
  stop ??= page.station.last;
  const margin = stop > start ? Math.max((stop - start) / 2, DAY / 2) : 20 * DAY;
  look(start - margin, stop + margin);
}

function zoom(factor, about = (page.view.start + page.view.stop) / 2) {
  look(about + (page.view.start - about) * factor, about + (page.view.stop - about) * factor);
}

function pan(share) {
  const move = share * (page.view.stop - page.view.start);
  look(page.view.start + move, page.view.stop + move);
}

const speed = (value) => (value == null ? "none left" : `${value.toFixed(3)} m/s`);
function change(now, before, words) {
  const percent = 100 * (now / before - 1);
  return now && before && now !== before ? `${percent < 0 ? "−" : "+"}${Math.abs(percent).toFixed(2)} % ${words}` : "";
}

function listWarnings(warnings) {
  $("warnings").replaceChildren(...warnings.map(({ text, dates }) => {
    if (!dates.length) return element("li", {}, text);
    const onclick = () => visit(dates[0], dates.at(-1));
    return element("li", {}, element("button", { onclick }, text, " ", element("b", {}, "Show")));
  }));
}

const showMeans = latest(async () => {
  const station = page.station, found = await ask("means");
  if (station !== page.station || found.version !== page.state.version) return;
  $("change").textContent = change(page.state.mean, found.unflagged, "by your flags");
  if (!found.long_term) return;
  station.longTerm ??= found.long_term.mean;
  $("long-term").textContent = speed(found.long_term.mean);
  $("long-term-change").textContent = change(found.long_term.mean, station.longTerm, "since opening");
  listWarnings(found.warnings);
});

async function refresh() {
  const station = page.station, state = await ask("state");
  if (station !== page.station) return;
  page.state = state;
  $("mean-label").textContent = `Measured mean${state.height ? ` at ${state.height} m` : ""}`;
  $("mean").textContent = speed(state.mean);
  $("long-term").textContent = "…";
  $("change").textContent = $("long-term-change").textContent = "";
  $("undo").disabled = !state.undo;
  listWarnings(state.warnings);
  flags.list(state.flags);
  await drawTraces();
  showMeans();
}

// Sends a change to the file, and says whether it was saved.
async function edit(question, given) {
  $("error").hidden = true;
  const saved = await ask(question, { version: page.state.version, ...given }).then(() => true, complain);
  if (saved) $("saved").textContent = `Saved in ${page.station.file}`;
  if (saved) flags.close();
  await refresh().catch(complain);
  return saved;
}

function listChannels(station) {
  const leads = (c) => [station.speed, station.direction].includes(c.parent ?? c.name);
  const own = station.channels.toSorted((a, b) => leads(b) - leads(a) || b.height - a.height);
  const references = station.references.flatMap((label, number) => ["speed", "direction"].map(
    (panel) => ({ key: [number, panel], label: label.replace(/\.(csv|txt|parquet|nc4?)$/, ""), panel, colour: number ? "#7B8794" : "#1F2933", shown: false })));
  page.channels = Object.keys(PANELS).flatMap((panel) => [
    ...own.filter((c) => c.panel === panel).map((c, place) => (
      { ...c, key: c.name, label: c.name, colour: COLOURS[place % COLOURS.length], shown: place < (SHOWN_AT_FIRST[panel] ?? 0) })),
    ...references.filter((c) => c.panel === panel),
  ]);
  $("channels").replaceChildren(...page.channels.flatMap((channel, place) => {
    const box = tick(channel.label, channel.shown, ({ target }) => {
      channel.shown = target.checked;
      drawTraces();
    });
    box.firstChild.style.accentColor = channel.colour;
    const first = page.channels[place - 1]?.panel !== channel.panel;
    return first ? [element("h2", {}, PANELS[channel.panel].title), box] : [box];
  }));
  const speeds = page.channels.filter((channel) => channel.panel === "speed");
  ["one", "other"].forEach((id, place) => {
    $(id).replaceChildren(...speeds.map((c) => element("option", { value: JSON.stringify(c.key) }, c.label)));
    $(id).selectedIndex = Math.min(place, speeds.length - 1);
  });
}

function open(number) {
  Object.assign(page, { number, station: page.stations[number] });
  const { name, first, last, file, references } = page.station;
  document.title = `${name} · longwind view`;
  $("saved").textContent = `Flags go to ${file}`;
  $("long-term-box").hidden = !references.length;
  page.view = { start: first, stop: last };
  $("period").textContent = `${stamp(first)} to ${stamp(last)} UTC`;
  flags.close();
  listChannels(page.station);
  return refresh().catch(complain);
}

function listen() {
  const overlay = $("overlay");
  const share = (event) => (event.clientX - overlay.getBoundingClientRect().left) / overlay.clientWidth;
  const time = (event) => page.view.start + Math.min(Math.max(share(event), 0), 1) * (page.view.stop - page.view.start);
  let drag = null;
  overlay.onpointerdown = (event) => {
    overlay.setPointerCapture(event.pointerId);
    drag = { time: time(event), share: share(event), x: event.clientX, pans: event.shiftKey || event.button > 0 };
  };
  overlay.onpointermove = (event) => {
    if (drag?.pans) {
      pan(drag.share - share(event));
      drag.share = share(event);
    } else if (drag && (drag.moved ||= Math.abs(event.clientX - drag.x) > 3)) {
      flags.select(drag.time, time(event));
    }
    traces.point(time(event));
  };
  overlay.onpointerup = (event) => {
    if (drag?.moved) flags.begin(traces.panelAt(event.clientY));
    drag = null;
  };
  overlay.onpointerleave = () => traces.point(null);
  overlay.oncontextmenu = (event) => event.preventDefault();
  overlay.ondblclick = $("all").onclick = () => look(page.station.first, page.station.last);
  overlay.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX / overlay.clientWidth);
    else zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY * (event.deltaMode ? 0.1 : 0.004)))), time(event));
  }, { passive: false });
  for (const button of document.querySelectorAll("[data-days]")) {
    button.onclick = () => zoom((button.dataset.days * DAY) / (page.view.stop - page.view.start));
  }
  const keys = {
    "+": () => zoom(0.5), "=": () => zoom(0.5), ArrowUp: () => zoom(0.5), "-": () => zoom(2), ArrowDown: () => zoom(2),
    ArrowLeft: () => pan(-0.25), ArrowRight: () => pan(0.25), 0: $("all").onclick, Home: $("all").onclick,
    f: () => { flags.select(page.view.start, page.view.stop); flags.begin("speed"); },
  };
  document.onkeydown = (event) => {
    if (event.key === "Escape") return flags.close();
    if (event.target.matches("input:not([type]), select")) return;
    const held = event.ctrlKey || event.metaKey || event.altKey;
    const action = held ? event.key === "z" && (() => $("undo").click()) : keys[event.key];
    if (action) {
      event.preventDefault();
      action();
    }
  };
  $("undo").onclick = () => edit("undo");
  $("station").onchange = ({ target }) => open(target.selectedIndex);
  $("one").onchange = $("other").onchange = drawPlots;
  window.onresize = drawTraces;
}

const traces = new Traces(() => page.station.rules);
const plots = new Plots();
const flags = new Flags(page, { edit, visit, look });
page.stations = await ask("stations").catch(complain);
$("station").append(...page.stations.map(({ name }) => element("option", {}, name)));
listen();
await open(0);
