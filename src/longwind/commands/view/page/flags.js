// The list of flags, and the form that makes or changes one.
import { $, element, stamp, tick } from "./traces.js";

function typed(id) {
  const text = $(id).value.trim(), time = Date.parse(`${text.replace(" ", "T")}${text.length > 10 ? "Z" : ""}`);
  const sound = !text || (/^\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?$/.test(text) && Number.isFinite(time));
  $(id).setCustomValidity(sound ? "" : "Write it as 2020-12-31 23:50, in UTC.");
  return text && sound ? time : null;
}

const exact = (time) => (time === null ? "" : time % 60e3 ? new Date(time).toISOString().slice(0, 19).replace("T", " ") : stamp(time));

export class Flags {
  constructor(page, { edit, visit, look }) {
    Object.assign(this, { page, visit });
    $("start").oninput = $("stop").oninput = () => {
      this.period = [typed("start"), typed("stop")];
      this.place();
    };
    $("cancel").onclick = () => this.close();
    $("zoom").onclick = () => {
      look(this.period[0] ?? page.station.first, this.period[1] ?? page.station.last);
      if (!this.flag) this.close();
    };
    // A flag that is being changed is known by its lines in the file as it was then.
    const own = () => (this.flag ? { lines: this.flag.lines, version: this.version } : {});
    const send = async (given) => {
      $("save").disabled = $("delete").disabled = true;
      if (!(await edit("save", { ...own(), ...given })) && this.flag && this.version !== page.state.version) this.close();
      $("save").disabled = $("delete").disabled = false;
    };
    $("delete").onclick = () => send({});
    $("flag").onsubmit = (event) => {
      event.preventDefault();
      const [all, ...boxes] = $("sensors").querySelectorAll("input");
      let sensors = all.checked ? ["All"] : boxes.filter((box) => box.checked).map((box) => box.value);
      if (this.flag && !this.ticked) sensors = this.flag.written;
      all.setCustomValidity(sensors.length ? "" : "Choose a sensor.");
      if (!$("flag").reportValidity()) return;
      const [start, stop] = this.period;
      send({ sensors, start, stop, reason: $("reason").value, keep: $("keep").checked });
    };
  }

  list(flags) {
    $("flags").replaceChildren(...flags.toReversed().map((flag) => {
      const onclick = () => {
        this.period = [flag.start, flag.stop];
        this.open(flag.sensors, flag);
        this.visit(flag.start, flag.stop);
      };
      const when = `${flag.start === null ? "the beginning" : stamp(flag.start)} to ${flag.stop === null ? "the end" : stamp(flag.stop)}`;
      const title = element("b", {}, (flag.keep ? "Kept: " : "") + (flag.reason || "No reason"));
      return element("li", {}, element("button", { onclick }, title, ` ${flag.written.join(", ")}`, element("small", {}, when)));
    }));
  }

  // Whole steps, from the one under the earlier time to the one under the later.
  select(one, other) {
    const { first, step } = this.page.station, steps = [one, other].map((time) => (time - first) / step);
    const start = Math.floor(Math.min(...steps));
    this.period = [start, Math.max(Math.ceil(Math.max(...steps)), start + 1)].map((count) => first + count * step);
    this.place();
  }

  // After a drag: the flag that is open takes the period, or a new one has the panel's sensors.
  begin(panel) {
    if (this.flag) return this.showPeriod();
    const shown = this.page.channels.filter((channel) => channel.shown && channel.panel === panel);
    this.open(shown.map((channel) => channel.parent ?? channel.name), null);
  }

  open(chosen, flag) {
    Object.assign(this, { flag, version: this.page.state.version, ticked: false });
    const names = this.page.channels.filter((c) => c.name && c.panel !== "deviation").map((c) => c.name);
    const inputs = () => [...$("sensors").querySelectorAll("input")];
    const changed = ({ target }) => {
      const [all, ...boxes] = inputs();
      if (target === all) for (const box of boxes) box.checked = all.checked;
      all.checked = boxes.every((box) => box.checked);
      all.setCustomValidity("");
      this.ticked = true;
    };
    const every = names.every((name) => chosen.includes(name));
    $("sensors").replaceChildren(tick("All", every, changed), ...names.map((name) => tick(name, chosen.includes(name), changed)));
    $("flag-title").textContent = flag ? "Change the flag" : "New flag";
    $("reason").value = flag?.reason ?? "";
    $("keep").checked = flag?.keep ?? false;
    $("delete").hidden = !flag;
    $("flag").hidden = false;
    this.showPeriod();
    $("reason").focus();
  }

  showPeriod() {
    [$("start").value, $("stop").value] = this.period.map(exact);
    $("start").oninput();
  }

  close() {
    this.period = this.flag = null;
    $("flag").hidden = true;
    this.place();
    $("traces").focus();
  }

  place() {
    $("selection").hidden = !this.period;
    if (!this.period) return;
    const { start, stop } = this.page.view;
    const percent = (time) => Math.min(Math.max((100 * (time - start)) / (stop - start), -1), 101);
    const [left, right] = [percent(this.period[0] ?? -Infinity), percent(this.period[1] ?? Infinity)];
    Object.assign($("selection").style, { left: `${left}%`, width: `${right - left}%` });
  }
}
