// A chart over dates. It replaces the fixed picture, and shows the days and lines that the address names.

const SAMPLE_WIDTH = 28;
const GUIDE = { color: MUTED, width: 1, dashes: [2, 3] };

function stroke({ color, width, dashes, shape }, d) {
  const path = svg("path", { d, fill: "none", stroke: color, "stroke-width": width, "stroke-linejoin": "round" });
  if (dashes) path.setAttribute("stroke-dasharray", dashes.join(" "));
  return shape === "markers" ? fill(path, { "stroke-width": 6, "stroke-linecap": "round" }, []) : path;
}

function sample(line) {
  const d = line.shape === "markers" ? `M${SAMPLE_WIDTH / 2} 6h0` : `M0 6h${SAMPLE_WIDTH}`;
  return svg("svg", { width: SAMPLE_WIDTH, height: 12 }, stroke({ ...line, width: Math.max(line.width, 1.5) }, d));
}

function shorten(text, width) {
  while (textWidth(text) > width && text.length > 2) text = text.slice(0, -2) + "…";
  return text;
}

class Timeline {
  constructor(figure, data) {
    let days;
    this.data = data;
    this.chart = figure.querySelector(".chart");
    this.title = figure.querySelector("h4").firstChild.textContent;
    this.lines = data.lines.map((line) => {
      days = line.days ? decodeDays(line.days) : days;
      return { ...line, days, values: decodeValues(line.values, data.digits) };
    });
    this.guides = data.guides.map((guide) => ({ ...GUIDE, ...guide }));
    this.reset = button("All dates", "reset", () => change(figure, { from: null, to: null }));
    figure.querySelector("h4").append(this.reset);
    this.chart.before(this.legend());
    this.chart.classList.add("timeline");
    showTips(this.chart, (x) => this.describe(x));
    this.zoomOnDrag();
    new ResizeObserver(() => this.chart.clientWidth !== this.width && this.draw()).observe(this.chart);
  }

  // The address lists the lines that are shown or hidden against their default. They are so in every chart.
  legend() {
    const named = this.lines.filter((line) => line.name);
    const picks = named.map((line) => {
      if (named.length < 2) return html("span", {}, sample(line), line.name);
      const box = html("input", { type: "checkbox", autocomplete: "off" });
      box.addEventListener("change", () => {
        const others = (key) => addressed().view.getAll(key).filter((name) => name !== line.name);
        const lists = { show: others("show"), hide: others("hide") };
        if (box.checked === Boolean(line.optional)) lists[box.checked ? "show" : "hide"].push(line.name);
        change(box, lists);
      });
      line.box = box;
      return html("label", {}, box, sample(line), line.name);
    });
    const guides = this.guides.filter((guide) => guide.name)
      .map((guide) => html("span", {}, sample(guide), guide.name));
    return html("div", { class: "legend" }, ...picks, ...guides);
  }

  keys() {
    return [...this.shown, ...this.guides].filter((line) => line.name);
  }

  follow(view) {
    const isShown = ({ name, optional }) => (optional ? view.has("show", name) : !view.has("hide", name));
    this.shown = this.lines.filter(isShown);
    for (const line of this.lines) if (line.box) line.box.checked = isShown(line);
    const ends = this.lines.flatMap(({ days }) => (days.length > 0 ? [days[0], days.at(-1)] : []));
    const from = spanOf(view.get("from"))[0];
    const to = spanOf(view.get("to"))[1];
    this.first = from ?? Math.min(...ends);
    this.last = Math.max(to ?? Math.max(...ends), this.first);
    this.reset.hidden = from === undefined && to === undefined;
    this.draw();
  }

  // A wild value is drawn at the axis's limit, and one that a log scale cannot show leaves a gap.
  limited(value) {
    const { least = -Infinity, most = Infinity, log } = this.data;
    return log && value <= 0 ? NaN : Math.min(Math.max(value, least), most);
  }

  // Returns the range of the vertical axis, on its own scale.
  range(scale) {
    if (this.data.names) return [-0.5, this.data.names.length - 0.5];
    const values = this.shown
      .flatMap((line) => line.values.filter((_, i) => this.holds(line.days[i])))
      .concat(this.guides.map((guide) => guide.at))
      .map((value) => scale(this.limited(value)))
      .filter(Number.isFinite);
    if (values.length === 0) return [0, 1];
    const low = values.reduce((a, b) => Math.min(a, b));
    const high = values.reduce((a, b) => Math.max(a, b));
    const pad = 0.04 * (high - low) || Math.abs(high) / 10 || 1;
    return [low - pad, high + pad];
  }

  holds(day) {
    return this.first <= day && day <= this.last;
  }

  draw() {
    const width = (this.width = this.chart.clientWidth);
    if (width === 0 || !this.shown) return;
    const { log, label, names } = this.data;
    const height = names ? Math.min(300, 60 + 24 * names.length) : 280;
    const scale = log ? Math.log10 : (value) => value;
    const [low, high] = this.range(scale);
    const ticks = (log ? valueTicks(this.data, 10 ** low, 10 ** high) : valueTicks(this.data, low, high))
      .map(([value, text]) => [value, shorten(text, width / 3)]);
    const left = 28 + Math.max(20, ...ticks.map(([, text]) => textWidth(text)));
    const right = width - 6;
    const bottom = height - 24;
    const perDay = (right - left) / (this.last - this.first + 1);
    this.x = (day) => left + (day - this.first + 0.5) * perDay;
    this.dayAt = (x) => Math.min(Math.max(Math.floor(this.first + (x - left) / perDay), this.first), this.last);
    const y = (value) => bottom - ((scale(this.limited(value)) - low) / (high - low)) * (bottom - 6);
    const level = (value) => `M${left} ${y(value).toFixed(1)}H${right}`;
    const text = (content, attributes) => svg("text", { fill: MUTED, "text-anchor": "middle", ...attributes }, content);
    const days = dayTicks(this.first, this.last, right - left);
    const paths = this.shown.map((line) => [line, this.path(line, y)]).filter(([, d]) => d);
    this.marker = svg("rect", { class: "marker", y: 0, height: bottom, width: 0 });
    const frame = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": this.title };
    this.chart.replaceChildren(svg("svg", { ...frame, "font-family": FONT, "font-size": 12 },
      stroke({ color: "#e6e9ed", width: 0.75 }, ticks.map(([value]) => level(value)).join("")),
      stroke({ color: "#b4bbc3", width: 1 },
        `M${left} ${bottom}H${right}` + days.map(([day]) => `M${this.x(day).toFixed(1)} ${bottom}v4`).join("")),
      ...ticks.map(([value, name]) => text(name, { x: left - 5, y: y(value) + 4, "text-anchor": "end" })),
      ...days.filter(([day, name]) => this.x(day) + textWidth(name) / 2 <= width)
        .map(([day, name]) => text(name, { x: this.x(day), y: height - 6 })),
      text(shorten(label, bottom), { fill: INK, transform: `translate(13 ${bottom / 2}) rotate(-90)` }),
      ...this.guides.map((guide) => stroke(guide, level(guide.at))),
      ...paths.map(([line, d]) => stroke(perDay > 2 ? { ...line, width: Math.max(line.width, 1.6) } : line, d)),
      paths.length > 0 ? "" : text("Nothing to draw on these days", { x: (left + right) / 2, y: bottom / 2 }),
      this.marker));
  }

  path({ days, values, shape }, y) {
    let d = "";
    let joined = false;
    days.forEach((day, i) => {
      const drawn = this.holds(day) && Number.isFinite(y(values[i]));
      const at = drawn && `${this.x(day).toFixed(1)} ${y(values[i]).toFixed(1)}`;
      if (drawn && shape === "steps") {
        const end = Math.max(this.x(Math.min(days[i + 1] ?? day, this.last + 0.5)), this.x(day) + 1).toFixed(1);
        d += joined && values[i] === values[i - 1] ? `H${end}` : `M${at}H${end}`;
      } else if (drawn) {
        d += joined && shape === "line" ? `L${at}` : `M${at}h.1`;
      }
      joined = drawn;
    });
    return d;
  }

  describe(x) {
    const pointed = this.dayAt(x);
    const days = this.shown.flatMap((line) => line.days.filter((day) => this.holds(day)));
    if (days.length === 0) return [];
    const day = days.reduce((a, b) => (Math.abs(b - pointed) < Math.abs(a - pointed) ? b : a));
    if (this.dragStart === undefined) fill(this.marker, { x: this.x(day) - 1, width: 2 }, []);
    return [spellDay(day), ...this.shown.map((line) => {
      const value = line.values[line.days.indexOf(day)];
      const name = line.name || this.data.label.replace(" (log scale)", "");
      return Number.isFinite(value) && `${name}: ${this.data.names?.[value] ?? spellNumber(value)}`;
    })];
  }

  zoomOnDrag() {
    const LEAST_PIXELS = 5;
    const { chart } = this;
    const xOf = (event) => event.clientX - chart.getBoundingClientRect().left;
    const span = (event) => [this.dragStart, xOf(event)].sort((a, b) => a - b);
    chart.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.dragStart = xOf(event);
      chart.setPointerCapture(event.pointerId);
    });
    chart.addEventListener("pointermove", (event) => {
      if (this.dragStart === undefined) return;
      const [from, to] = span(event);
      fill(this.marker, { x: from, width: to - from }, []);
    });
    chart.addEventListener("pointerup", (event) => {
      if (this.dragStart === undefined) return;
      const [from, to] = span(event);
      this.dragStart = undefined;
      if (to - from < LEAST_PIXELS) return;
      tip.hidden = true;
      change(chart, { from: spellDay(this.dayAt(from)), to: spellDay(this.dayAt(to)) });
    });
    for (const name of ["pointercancel", "pointerleave"]) {
      chart.addEventListener(name, () => {
        this.dragStart = undefined;
        this.marker?.setAttribute("width", 0);
      });
    }
    chart.addEventListener("dblclick", () => this.reset.click());
  }
}
