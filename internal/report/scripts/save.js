// Saving a table as CSV, and a figure as SVG.

function download(name, type, text) {
  const link = html("a", { download: name, href: URL.createObjectURL(new Blob([text], { type })) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// As in volgrid's own CSV, text that a spreadsheet would take for a formula gets an apostrophe.
function csvField(text) {
  if (/^\s*[=+\-@]/.test(text) && !/^-?\d+(\.\d+)?(e[-+]\d+)?$/.test(text)) text = "'" + text;
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// Numbers are saved in full. A column that is shown in percent says so in its heading.
function saveTable(name, table, rows) {
  const [own, upper = []] = [...table.tHead.rows].reverse().map((row) => [...row.cells]);
  const above = upper.flatMap((cell) => Array(cell.colSpan).fill(cell.textContent.trim()));
  const headings = own.map(({ textContent }, column) => {
    const isShare = (cell) => cell?.dataset.v && cell.textContent.trim().endsWith("%");
    const name = [above[column], textContent.trim()].filter(Boolean).join(": ");
    return name + (rows.some((row) => isShare(row.cells[column])) ? " (%)" : "");
  });
  const records = [headings, ...rows.map((row) => [...row.cells].map(exact))];
  download(name + ".csv", "text/csv", records.map((fields) => fields.map(csvField).join(",") + "\n").join(""));
}

function wrap(text, size, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = lines.at(-1) + " " + word;
    if (lines.length > 0 && textWidth(longer, size) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

// Sets the chart as it is now between its title and its caption. keys are a legend that the chart itself lacks.
function saveFigure(figure, keys) {
  const MARGIN = 8;
  const chart = figure.querySelector(".chart svg").cloneNode(true);
  chart.querySelector(".marker")?.remove();
  const width = Number(chart.getAttribute("width"));
  const parts = [];
  let y = MARGIN;
  function write(text, size, color, indent = 0) {
    for (const line of wrap(text, size, width - indent)) {
      parts.push(svg("text", { x: MARGIN + indent, y: y + size, "font-size": size, fill: color }, line));
      y += size + 5;
    }
  }
  const { benchmark } = figure.dataset;
  write(figure.querySelector("h4").firstChild.textContent, 14, INK);
  write(figure.closest(".view").dataset.subject, 12, MUTED);
  for (const key of keys) {
    parts.push(fill(sample(key), { x: MARGIN, y: y + 2 }, []));
    write(key.name, 12, INK, SAMPLE_WIDTH + 6);
  }
  parts.push(fill(chart, { x: MARGIN, y: y + MARGIN }, []));
  y += Number(chart.getAttribute("height")) + 2 * MARGIN;
  write(figure.querySelector("figcaption").textContent, 12, MUTED);
  if (benchmark) write(`Benchmark: ${benchmark}.`, 12, MUTED);
  const size = { width: width + 2 * MARGIN, height: y + MARGIN };
  const page = svg("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}`, "font-family": FONT },
    svg("rect", { ...size, fill: "#fff" }), ...parts);
  download(figure.dataset.name + ".svg", "image/svg+xml", new XMLSerializer().serializeToString(page));
}
