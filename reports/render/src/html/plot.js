// Zoom and time cursor for each figure. A view is the part of the axis on show, from 0 to 1.
"use strict";

const french = document.documentElement.lang === "fr";
const decimal = (number) => String(Number(number.toFixed(9))).replace(".", french ? "," : ".");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function append(parent, tag, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

/** The instants and texts of a lane's `data-readings`, one pair a line. */
function parseReadings(lane) {
  return lane.dataset.readings.split("\n").map((line) => {
    const space = line.indexOf(" ");
    return [Number(line.slice(0, space)), line.slice(space + 1)];
  });
}

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** The integers of a lane's `data-detail`. They may exceed 32 bits, so no bitwise operators. */
function* unpack(text) {
  let [bits, weight] = [0, 1];
  for (const character of text) {
    const digit = DIGITS.indexOf(character);
    bits += (digit % 32) * weight;
    weight *= 32;
    if (digit >= 32) continue;
    yield bits % 2 ? (1 - bits) / 2 : bits / 2;
    [bits, weight] = [0, 1];
  }
}

/** A busy signal in more detail than its lane first draws: pieces of [start, least, greatest]. */
class Detail {
  constructor(lane, start) {
    const [low, high, grain, exponent, packed] = lane.dataset.detail.split(" ");
    Object.assign(this, { lane, low: Number(low), high: Number(high), pieces: [] });
    const numbers = [...unpack(packed)];
    const value = (units) => Number(`${units}e${exponent}`);
    for (let at = 0, time = 0, least = 0; at < numbers.length; at += 3) {
      time += numbers[at] * grain;
      least += numbers[at + 1];
      const values = numbers[at + 2] < 0 ? [NaN, NaN] : [value(least), value(least + numbers[at + 2])];
      this.pieces.push([start + time / 1e9, ...values]);
    }
    this.coarse = lane.querySelector("svg");
    this.svg = this.coarse.cloneNode(false);
    this.svg.classList.add("fine");
    this.svg.setAttribute("viewBox", "0 0 1000 200");
    this.path = this.svg.appendChild(document.createElementNS(this.svg.namespaceURI, "path"));
    this.coarse.after(this.svg);
  }

  /** The index of the piece that holds `time`. */
  find(time) {
    let [low, high] = [0, this.pieces.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.pieces[middle][0] <= time + 1e-10) low = middle;
      else high = middle;
    }
    return low;
  }

  reading(time) {
    const [, least, greatest] = this.pieces[this.find(time)];
    const show = (value) => String(value).replace(".", french ? "," : ".");
    return Number.isNaN(least) ? "" : least < greatest ? `${show(least)} … ${show(greatest)}` : show(least);
  }

  /** The lane's own scale, as the coarse drawing has it. */
  y(value) {
    if (this.lane.classList.contains("digital")) return value ? 30 : 170;
    const share = this.high > this.low ? clamp((value - this.low) / (this.high - this.low), 0, 1) : 0.5;
    return (184 - 168 * share).toFixed(1);
  }

  /** Draws a staircase, in which the pieces that share a pixel become one with their extremes. */
  draw(from, to) {
    const x = (time) => clamp(((time - from) / (to - from)) * 1000, -1, 1001);
    const steps = [];
    for (const [time, least, greatest] of this.pieces.slice(this.find(from), this.find(to) + 1)) {
      const [last, left] = [steps.at(-1), x(time)];
      if (last && left - last.left < 1 && !Number.isNaN(last.least + least)) {
        Object.assign(last, { least: Math.min(last.least, least), greatest: Math.max(last.greatest, greatest) });
        last.exit = [least, greatest];
      } else {
        steps.push({ left, least, greatest, exit: [least, greatest] });
      }
    }
    let [path, joined] = ["", false];
    steps.forEach(({ left, least, greatest, exit: [low, high] }, index) => {
      const right = (steps[index + 1]?.left ?? 1001).toFixed(2);
      if (!Number.isNaN(least)) {
        path += `${joined ? "L" : "M"}${left.toFixed(2)} ${this.y(least)}V${this.y(greatest)}`;
        if (low < high) path += `V${this.y(high)}H${right}V${this.y(low)}H${left.toFixed(2)}`;
        path += `V${this.y(low)}H${right}`;
      }
      joined = !Number.isNaN(least);
    });
    this.path.setAttribute("d", path);
  }
}

class Plot {
  constructor(figure) {
    this.figure = figure;
    for (const name of ["from", "to", "period", "width"]) this[name] = Number(figure.dataset[name]);
    this.start = 0;
    this.span = 1;
    this.rules = figure.querySelector(".rules");
    this.axes = [...figure.querySelectorAll(".axis .track")];
    figure.prepend(document.getElementById("controls").content.cloneNode(true));
    for (const button of figure.querySelectorAll("button")) {
      button.onclick = () => this.zoom(Number(button.dataset.zoom), 0.5);
    }
    this.rules.onpointerdown = (event) => this.press(event);
    this.rules.onpointermove = (event) => this.move(event);
    this.rules.onpointerup = (event) => this.release(event);
    this.rules.onpointercancel = () => this.drop();
    this.rules.onpointerleave = () => this.hideCursor();
    this.rules.ondblclick = () => this.show(0, 1);
    this.rules.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** Where a pointer is across the tracks, from 0 to 1. */
  across(event) {
    const box = this.rules.getBoundingClientRect();
    return clamp((event.clientX - box.left) / box.width, 0, 1);
  }

  time(across) {
    return this.from + (this.start + across * this.span) * (this.to - this.from);
  }

  /** Beyond this, the canvas's units or the browser's precision would show. */
  limit(span) {
    return clamp(span, Math.max(100 / this.width, 2e-4), 1);
  }

  zoom(factor, across) {
    const span = this.limit(this.span * factor);
    this.show(this.start + across * (this.span - span), span);
  }

  show(start, span) {
    this.span = this.limit(span);
    this.start = clamp(start, 0, 1 - this.span);
    this.figure.style.setProperty("--start", this.start);
    this.figure.style.setProperty("--zoom", 1 / this.span);
    for (const svg of this.figure.querySelectorAll("svg:not(.fine)")) {
      svg.setAttribute("viewBox", `${this.start * this.width} 0 ${this.span * this.width} 200`);
    }
    this.figure.classList.toggle("zoomed", this.span < 1);
    if (this.span < 1) for (const detail of this.details()) detail.draw(this.time(0), this.time(1));
    this.drawTicks();
  }

  /** They are unpacked on first use, as a report may hold megabytes of them. */
  details() {
    this.unpacked ??= [...this.figure.querySelectorAll("[data-detail]")].map((lane) => new Detail(lane, this.from));
    return this.unpacked;
  }

  drawTicks() {
    const [from, to] = [this.time(0), this.time(1)];
    const length = to - from;
    const [unit, name] =
      length < 1 && to <= 1 ? [1e-3, "ms"] : length < 600 ? [1, "s"] : length < 18000 ? [60, "min"] : [3600, "h"];
    const least = length / unit / 10;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].find((n) => n * decade >= least) * decade;
    const first = Math.ceil(from / unit / step);
    const [axis, ...others] = this.axes;
    axis.replaceChildren();
    for (let n = 0; n <= 10; n++) {
      const value = (first + n) * step;
      const across = (value * unit - from) / length;
      if (across > 0.93) break;
      const tick = append(axis, "span");
      tick.style.left = `${across * 100}%`;
      tick.textContent = `${decimal(value)}\u00a0${name}`;
    }
    for (const other of others) other.replaceChildren(...axis.cloneNode(true).children);
  }

  press(event) {
    if (event.button !== 0) return;
    this.drop();
    this.drag = { at: this.across(event), start: this.start, pans: event.shiftKey };
    this.drag.box = append(this.rules, "i", "selection");
    if (event.isTrusted) this.rules.setPointerCapture(event.pointerId);
  }

  move(event) {
    const [drag, at] = [this.drag, this.across(event)];
    if (drag?.pans) {
      this.show(drag.start + (drag.at - at) * this.span, this.span);
    } else if (drag) {
      drag.box.style.left = `${Math.min(at, drag.at) * 100}%`;
      drag.box.style.width = `${Math.abs(at - drag.at) * 100}%`;
    }
    this.showCursor(at);
  }

  release(event) {
    const [drag, at] = [this.drag, this.across(event)];
    this.drop();
    if (drag && !drag.pans && Math.abs(at - drag.at) > 0.005) {
      this.show(this.start + Math.min(at, drag.at) * this.span, Math.abs(at - drag.at) * this.span);
      this.showCursor(at);
    }
  }

  drop() {
    this.drag?.box.remove();
    this.drag = null;
  }

  /** A plain wheel still scrolls the page. */
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(event.deltaY < 0 ? 0.8 : 1.25, this.across(event));
  }

  showCursor(across) {
    this.cursor ??= append(this.rules, "i", "cursor");
    this.clocks ??= this.axes.map((axis) => append(axis.previousElementSibling, "output"));
    this.lanes ??= [...this.figure.querySelectorAll("[data-readings]")].map((lane) => ({
      readings: parseReadings(lane),
      output: append(lane.querySelector(".name"), "output"),
    }));
    const grain = this.period || 10 ** Math.floor(Math.log10((this.time(1) - this.time(0)) / 1000));
    const time = Math.floor(this.time(across) / grain) * grain;
    this.cursor.hidden = false;
    this.cursor.style.left = `${across * 100}%`;
    for (const clock of this.clocks) clock.textContent = `${decimal(time)} s`;
    for (const { readings, output } of this.lanes) {
      output.textContent = readings.findLast(([from]) => from <= time + 1e-10)?.[1] ?? "";
    }
    for (const detail of this.details()) {
      detail.output ??= append(detail.lane.querySelector(".name"), "output");
      detail.output.textContent = detail.reading(time);
    }
  }

  hideCursor() {
    if (this.cursor) this.cursor.hidden = true;
    for (const output of this.figure.querySelectorAll("output")) output.textContent = "";
  }
}

const plots = [...document.querySelectorAll(".plot")].map((figure) => new Plot(figure));
// Paper shows each scenario whole.
addEventListener("beforeprint", () => plots.forEach((plot) => plot.span < 1 && plot.show(0, 1)));
