// The sections of figures. Each shows the views that match its pickers, and all follow one address.

// Gives a figure or table its buttons and tips, and returns its timeline if it is one.
function setUpFigure(figure) {
  const title = figure.querySelector("h2, h4");
  const table = figure.querySelector("table");
  if (table) {
    title.append(button("Save CSV", "save", () => saveTable(figure.dataset.name, table, [...table.tBodies[0].rows])));
    return [];
  }
  const data = JSON.parse(figure.querySelector("script").textContent);
  const chart = figure.querySelector(".chart");
  const timeline = data.timeline && new Timeline(figure, data.timeline);
  if (data.squares) showTips(chart, describeSquare(data.squares));
  if (data.points) showTips(chart, describePoint(data.points));
  title.append(button("Save SVG", "save", () => saveFigure(figure, timeline?.keys() ?? [])));
  return timeline ? [timeline] : [];
}

// A large page holds most of its views deflated, as markup that volgrid wrote and escaped.
async function unpack(view) {
  const base64 = view.dataset.packed.replaceAll("-", "+").replaceAll("_", "/");
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const markup = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  view.innerHTML = await new Response(markup).text();
  delete view.dataset.packed;
}

// By view, from when it is first shown.
const timelines = new Map();
const unpacking = new Set();

function showView(view, settings) {
  if (view.dataset.packed) {
    if (!unpacking.has(view)) unpack(view).then(() => showView(view, addressed().view));
    unpacking.add(view);
    return;
  }
  if (!timelines.has(view)) timelines.set(view, all("figure", view).flatMap(setUpFigure));
  for (const timeline of timelines.get(view)) timeline.follow(settings);
}

function dateBox(key, label) {
  const box = html("input", { name: key, size: 10, placeholder: "YYYY-MM", autocomplete: "off" });
  box.addEventListener("change", () => {
    const text = box.value.trim();
    box.setCustomValidity(text === "" || spanOf(text).length > 0 ? "" : "Write 2020, 2020-03 or 2020-03-16.");
    if (box.reportValidity()) change(box, { [key]: text || null });
  });
  followers.push((view) => {
    box.value = view.get(key) ?? "";
    box.setCustomValidity("");
  });
  return html("label", {}, label + " ", box);
}

function setUpSection(section) {
  const views = all(".view", section);
  const controls = section.querySelector(".controls");
  for (const [key, label] of Object.entries({ pair: "Pair", horizon: "Horizon", lasso: "Model" })) {
    // Every section offers the same pairs and horizons, so that none shows another than its neighbour.
    const own = distinct(views.map((view) => view.dataset[key]));
    const values = distinct(all(".view, .verdicts tr").map((element) => element.dataset[key]));
    if (own.length > 0) controls.append(...picker(key, label, values, values[0]));
  }
  if (section.hasAttribute("data-dated")) controls.append(dateBox("from", "From"), dateBox("to", "To"));
  controls.hidden = controls.children.length === 0;
  const selects = all("select", controls);
  followers.push((settings) => {
    for (const view of views) {
      view.hidden = selects.some(({ name, value }) => value !== ALL && (view.dataset[name] ?? value) !== value);
      if (!view.hidden) showView(view, settings);
    }
    section.querySelector(".none").hidden = views.some((view) => !view.hidden);
  });
}

// A pair's verdict leads to its figures.
function linkToFigures(row) {
  const { pair, horizon } = row.dataset;
  row.cells[0].replaceChildren(html("a", { href: "#forecasts", "data-pair": pair, "data-horizon": horizon }, pair));
}

function start() {
  const board = document.getElementById("board");
  if (board) setUpBoard(board);
  all("section.figures").forEach(setUpSection);
  all("figure:not(.view *)").forEach(setUpFigure);
  all(".verdicts tr[data-pair]").forEach(linkToFigures);
  document.body.classList.add("scripted");
  document.addEventListener("click", followLink);
  addEventListener("hashchange", follow);
  addEventListener("pageshow", follow); // after the browser has restored what it remembers of the controls
  follow();
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") scrollToSection();
}
