// The note that follows the pointer over a chart.

const tip = html("div", { id: "tip", role: "status", hidden: "" });
document.body.append(tip);
addEventListener("scroll", () => (tip.hidden = true), { passive: true });

// Shows what describe says of the place under the pointer, given in pixels of the chart.
function showTips(chart, describe) {
  function show(event) {
    const box = chart.querySelector("svg").getBoundingClientRect();
    const lines = describe(event.clientX - box.left, event.clientY - box.top, box).filter(Boolean);
    tip.hidden = lines.length === 0;
    tip.textContent = lines.join("\n");
    const fitsBelow = event.clientY + 18 + tip.offsetHeight < innerHeight && event.pointerType !== "touch";
    const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
    tip.style.left = Math.max(4, left) + "px";
    tip.style.top = (fitsBelow ? event.clientY + 18 : event.clientY - tip.offsetHeight - 24) + "px";
  }
  chart.addEventListener("pointermove", show);
  chart.addEventListener("pointerdown", show);
  chart.addEventListener("pointerleave", (event) => (tip.hidden ||= event.pointerType !== "touch"));
}

function describeSquare({ from, to, rows, columns, tips }) {
  return (x, y, box) => {
    const column = Math.floor(((x / box.width - from[0]) / (to[0] - from[0])) * tips[0].length);
    const row = Math.floor(((y / box.height - from[1]) / (to[1] - from[1])) * tips.length);
    const text = tips[row]?.[column];
    return text ? [rows?.[row], columns?.[column], text] : [];
  };
}

function describePoint(points) {
  const REACH = 24;
  const MOST = 6;
  return (x, y, box) => {
    const distances = points.map(({ at }) => Math.hypot(at[0] * box.width - x, at[1] * box.height - y));
    const limit = Math.min(REACH, Math.min(...distances) + 0.5); // points that coincide are all named
    return points.filter((_, i) => distances[i] <= limit).slice(0, MOST).map((point) => point.tip);
  };
}
