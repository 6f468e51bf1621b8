// Users' text enters the page through textContent and attributes only, never as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(text, className, onClick) {
  const element = html("button", { type: "button", class: className }, text);
  element.addEventListener("click", onClick);
  return element;
}

function all(selector, within = document) {
  return [...within.querySelectorAll(selector)];
}

function distinct(values) {
  return [...new Set(values)].filter((value) => value !== undefined);
}

const FONT = "Liberation Sans,Arial,Helvetica,sans-serif";
const INK = "#1f2933";
const MUTED = "#5b6672";
const ruler = html("canvas", {}).getContext("2d");

function textWidth(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// A table's cell holds its exact number in data-v, where the text is rounded.
function exact(cell) {
  return cell.dataset.v ?? cell.textContent.trim();
}
