// Draws the plots of plots.py once they are seen, with a table of their values.
const DAY = 24, WEEK = 7 * DAY, MOST_HOURS = 31 * DAY;
const charts = [];

async function unpacked(holder) {
  const bytes = Uint8Array.from(atob(holder.textContent), c => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

const plain = text => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
const marked = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// One number of decimals for a whole series. Years and hours get no separator.
function wording(values) {
  const numbers = values.filter(x => typeof x === "number");
  const most = numbers.reduce((a, x) => Math.max(a, Math.abs(x)), 0);
  const whole = numbers.every(Number.isInteger) || most >= 1000;
  const decimals = whole ? 0 : most >= 1 ? 2 : Math.min(2 - Math.floor(Math.log10(most)), 6);
  const format = new Intl.NumberFormat("en", {
    minimumFractionDigits: decimals, maximumFractionDigits: decimals, useGrouping: most >= 1e4,
  });
  return x => x == null ? "–" : typeof x === "string" ? plain(x)
    : format.format(x).replace(/^-(?=[0.]*$)/, "");
}

// A trace's places, and its columns as pairs of heading and cells.
function worded(plot, trace) {
  const values = trace[plot.up], name = plain(trace.heading ?? trace.name);
  const ends = trace.base && values.map((x, i) => x == null ? x : x + trace.base[i]);
  const errors = trace[`error_${plot.up}`]?.array;
  const word = wording(ends ? [...trace.base, ...ends] : [...values, ...errors ?? []]);
  const cells = values.map((x, i) => ends ? `${word(trace.base[i])} to ${word(ends[i])}`
    : word(x) + (errors?.[i] == null ? "" : ` ± ${word(errors[i])}`));
  const labels = trace.hovertext.map(x => plain(String(x)));
  const places = trace[plot.along];
  return { places: places.map(wording(places)), name, cells, labels };
}

// The part of a trace between two hours; over more than a month, each day's mean.
function within(trace, [from, to]) {
  const rows = trace.x.map((x, i) => [x, trace.y[i]]).filter(([x]) => x >= from && x < to);
  if (to - from <= MOST_HOURS) return { ...trace, x: rows.map(r => r[0]), y: rows.map(r => r[1]) };
  const days = new Map();
  for (const [x, y] of rows.filter(r => r[1] != null)) {
    const [sum, count] = days.get(Math.floor(x / DAY)) ?? [0, 0];
    days.set(Math.floor(x / DAY), [sum + y, count + 1]);
  }
  const y = [...days.values()].map(([sum, count]) => sum / count);
  return { ...trace, x: [...days.keys()].map(day => day + 1), y };
}

class Chart {
  constructor(figure, plots) {
    Object.assign(this, { figure, plots, places: [...figure.querySelectorAll(".chart")] });
    this.details = figure.querySelector("details");
    this.details.addEventListener("toggle", () => this.tabulate());
    if ((this.controls = figure.querySelector(".controls"))) this.control();
  }

  control() {
    const last = Math.max(...this.plots.flatMap(p => p.data.map(t => t.x.at(-1) ?? 0)));
    this.range = this.whole = [0, last + 1];
    const slider = this.controls.querySelector("input");
    slider.max = Math.max(Math.floor((last + 1) / WEEK) + ((last + 1) % WEEK >= DAY), 1);
    const week = hour => {
      const from = Math.max(Math.min(hour, last + 1 - WEEK), 0);
      this.zoom([from, Math.min(from + WEEK, last + 1)]);
    };
    slider.addEventListener("input", () => week((slider.value - 1) * WEEK));
    for (const button of this.controls.querySelectorAll("button")) {
      const { hour, step } = button.dataset;
      button.addEventListener("click", () => hour ? week(+hour) : !step ? this.zoom(null)
        : week(this.range === this.whole ? 0 : this.range[0] + step * WEEK));
    }
  }

  zoom(range) {
    this.range = range ?? this.whole;
    this.draw(true);
    this.tabulate();
  }

  get daily() { return this.controls && this.range[1] - this.range[0] > MOST_HOURS; }

  shown(plot) {
    const data = this.controls ? plot.data.map(trace => within(trace, this.range)) : plot.data;
    const along = this.daily ? "Day" : plot.titles[0];
    return { ...plot, data, titles: [along, plot.titles[1]] };
  }

  draw(again) {
    this.places.forEach((place, index) => {
      const width = place.clientWidth;
      if (!width || (!again && width === place.drawnAt)) return;
      const plot = this.shown(this.plots[index]), layout = structuredClone(plot.layout);
      const data = plot.data.map(trace => ({ ...trace, ...hover(plot, trace) }));
      const axis = layout.xaxis;
      if (this.controls) {
        const days = (this.range[1] - this.range[0]) / DAY;
        axis.range = this.range.map(hour => this.daily ? hour / DAY + 0.5 : hour - 0.5);
        axis.tickformat = axis.hoverformat = "d";
        if (days > 1 && days < 8 && width > 500) axis.dtick = DAY;
        if (axis.title.text) axis.title.text = marked(plot.titles[0]);
        layout.bargap = 0;
      } else if (this.range) axis.range = [...this.range];
      if (layout.dragmode && width < 500) layout.height += 70;
      if (plot.along === "y" && width < 500) {  // The names leave the axis little room.
        axis.title.text = axis.title.text.replace(/(\S.{0,14}\S|\S+)( |$)/g, (_, x, more) => x + (more && "<br>"));
        layout.height += 30;
      }
      if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;  // A finger scrolls.
      place.style.height = `${layout.height}px`;
      // Resized in place, a plot finds its margins only later, which is too late for printing.
      const resized = width !== place.drawnAt;
      Plotly[resized ? "newPlot" : "react"](place, data, { ...layout, width }, {
        typesetMath: false, displayModeBar: false, showTips: false, doubleClick: false,
      });
      if (resized && layout.dragmode) this.follow(place);
      place.drawnAt = width;
    });
    if (this.controls) {
      const [from, to] = this.range, days = `${Math.floor(from / DAY) + 1} to ${Math.ceil(to / DAY)}`;
      this.controls.querySelector("output").value = `Days ${days}, ${this.daily ? "as daily means" : "by the hour"}`;
      this.controls.querySelector("input").value = Math.ceil(from / WEEK - 0.9) + 1;
    }
  }

  follow(place) {
    place.on("plotly_doubleclick", () => this.zoom(null));
    place.on("plotly_relayout", change => {
      const [from, to] = [0, 1].map(end => change[`xaxis.range[${end}]`]);
      if (from === undefined || to === undefined) return;
      if (!this.controls) return this.zoom([from, to]);
      const [unit, first] = this.daily ? [DAY, 1] : [1, 0];
      this.zoom([Math.max(unit * (Math.round(from) - first), 0),
        Math.min(unit * (Math.round(to) - first + 1), this.whole[1])]);
    });
  }

  // Series at the same places share a table.
  tabulate() {
    if (!this.details.open) return;
    const tables = new Map();
    for (const plot of this.plots.map(one => this.shown(one))) {
      for (const { places, name, cells, labels } of plot.data.map(trace => worded(plot, trace))) {
        const key = JSON.stringify([plot.titles[0], places]), one = new Set(labels).size === 1;
        if (!places.length) continue;
        if (!tables.has(key)) tables.set(key, [[plot.titles[0], ...places]]);
        const heading = [name, one && labels[0], plot.titles[1]].filter(Boolean).join(", ");
        tables.get(key).push([heading, ...cells], ...labels.length && !one ? [["Point", ...labels]] : []);
      }
    }
    this.details.lastElementChild.replaceChildren(...[...tables.values()].map(tableOf));
  }
}

function hover(plot, trace) {
  const { places, name, cells, labels } = worded(plot, trace), [along, up] = plot.titles;
  const unified = plot.layout.hovermode !== "closest";
  const customdata = cells.map((cell, i) => {
    const place = [along, places[i]].filter(Boolean).join(": ");
    const lines = unified ? [[name, up].filter(Boolean).join(", ") + `: ${cell}`]
      : [name, labels[i], place, [up, cell].filter(Boolean).join(": ")];
    return lines.filter(Boolean).map(marked).join("<br>");
  });
  return { customdata, hovertemplate: "%{customdata}<extra></extra>" };
}

function tableOf(columns) {
  const table = document.createElement("table"), head = table.createTHead().insertRow();
  for (const [heading] of columns) {
    head.append(Object.assign(document.createElement("th"), { scope: "col", textContent: heading }));
  }
  const body = table.createTBody();
  for (let i = 1; i < columns[0].length; i++) {
    const row = body.insertRow();
    for (const column of columns) row.insertCell().textContent = column[i];
  }
  return table;
}

async function loadCharts() {
  const script = document.createElement("script");
  script.textContent = await unpacked(document.getElementById("plotly"));
  document.body.append(script);
  for (const holder of document.querySelectorAll("figure > script")) {
    charts.push(new Chart(holder.parentElement, JSON.parse(await unpacked(holder))));
  }
}
