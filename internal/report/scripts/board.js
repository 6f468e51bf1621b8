// The leaderboard: filters, search, sorting and paging.

function sameValue(have, want) {
  return have === want || (have !== "" && want !== "" && Number(have) === Number(want));
}

// Returns a test of rows for one word. KEY=VALUE[,VALUE] compares whole values, and numbers as
// numbers: kappa=0.90 finds 0.9, and window=50 does not find 500. Any other word is looked for in the names.
function finder(word, rows) {
  const [key, list] = word.split(/=(.*)/);
  const having = rows.filter((row) => row.settings.has(key));
  if (list === undefined || having.length === 0) return (row) => row.words.includes(word);
  const tests = list.split(",").filter(Boolean).map((want) => {
    const whole = (have) => sameValue(have, want);
    const unfinished = Number.isNaN(Number(want)) && !having.some((row) => whole(row.settings.get(key)));
    return unfinished ? (have) => have.startsWith(want) : whole;
  });
  return (row) => row.settings.has(key) && (tests.length === 0 || tests.some((test) => test(row.settings.get(key))));
}

function setUpBoard(table) {
  const PAGE = 20;
  const headers = [...table.tHead.rows[0].cells];
  const keys = headers.map((header) => header.dataset.key);
  const [filters, search, kept, shown, more] =
    ["filters", "search", "kept", "shown", "more"].map((id) => document.getElementById(id));
  const rows = [...table.tBodies[0].rows].map((element) => {
    const row = Object.fromEntries(keys.map((key, column) => [key, exact(element.cells[column])]));
    const { model, more = "" } = element.dataset;
    const named = `${more} ${row.cell}`.toLowerCase().split(" ").map((word) => word.split(/=(.*)/, 2));
    const settings = new Map(named.filter((parts) => parts.length === 2));
    for (const [key, value] of Object.entries({ pair: row.pair, horizon: row.horizon, model })) {
      settings.set(key, value.toLowerCase());
    }
    return { ...row, model, element, settings, words: `${row.pair} ${row.cell}`.toLowerCase() };
  });
  const valuesOf = (key) => distinct(rows.map((row) => row[key]));
  filters.prepend(
    ...picker("pair", "Pair", valuesOf("pair"), ALL),
    ...picker("horizon", "Horizon", valuesOf("horizon"), ALL),
    ...picker("origins", "Origins", valuesOf("origins"), ALL),
    ...picker("model", "Model", valuesOf("model"), ALL));
  const selects = all("select", filters);
  const cleared = Object.fromEntries(["pair", "horizon", "origins", "model", "search", "set", "sort", "rows"]
    .map((key) => [key, null]));
  const clear = button("Clear", "clear", () => change(table, cleared));
  filters.append(clear);

  // Blanks come last in either direction, and ties stay in the order of rank.
  function sort(found, order) {
    const key = order.replace(/^-/, "");
    const sign = order === key ? 1 : -1;
    for (const header of headers) header.removeAttribute("aria-sort");
    const header = headers[keys.indexOf(key)];
    if (!header) return;
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isText = header.classList.contains("text");
    const compare = isText ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
    found.sort(({ [key]: a }, { [key]: b }) => (a === "" || b === "" ? (a === "") - (b === "") : sign * compare(a, b)));
  }

  let found = rows;
  followers.push((view) => {
    const query = view.get("search") ?? "";
    if (search.value !== query) search.value = query;
    kept.checked = view.has("set");
    const words = query.toLowerCase().replace(/\s*([=,])\s*/g, "$1").split(/\s+/).filter(Boolean);
    const tests = words.map((word) => finder(word, rows));
    for (const { name, value } of selects) if (value !== ALL) tests.push((row) => row[name] === value);
    if (kept.checked) tests.push((row) => row.element.classList.contains("kept"));
    found = rows.filter((row) => tests.every((test) => test(row)));
    sort(found, view.get("sort") ?? "");
    const limit = Number(view.get("rows")) || PAGE;
    table.tBodies[0].replaceChildren(...found.slice(0, limit).map((row) => row.element));
    const spell = (n) => n.toLocaleString("en");
    shown.textContent = `Showing ${spell(Math.min(limit, found.length))} of ${spell(found.length)}` +
      (found.length < rows.length ? ` that match, out of ${spell(rows.length)}.` : ".");
    more.hidden = found.length <= limit;
    clear.disabled = tests.length === 0 && !view.has("sort");
  });

  // A heading holds no button, since Chromium would print that on the first page only.
  for (const header of headers) {
    const { key } = header.dataset;
    const sortBy = () => change(table, { sort: addressed().view.get("sort") === key ? "-" + key : key });
    header.tabIndex = 0;
    header.addEventListener("click", sortBy);
    header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy());
  }
  search.addEventListener("input", () => {
    change(table, { search: search.value || null, rows: null }, { replace: addressed().view.has("search") });
  });
  kept.addEventListener("change", () => change(table, { set: kept.checked ? "kept" : null }));
  more.addEventListener("click", () => change(table, { rows: 5 * table.tBodies[0].rows.length }));
  more.after(button("Save CSV", "save", () => saveTable("leaderboard", table, found.map((row) => row.element))));
  filters.hidden = rows.length < 2;
}
