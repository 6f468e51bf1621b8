// Days, ticks and the decoding of a timeline's numbers. A day counts from 1970-01-01.

const MILLISECONDS_A_DAY = 86_400_000;

function dayOf(year, month, date) {
  return Date.UTC(year, month, date) / MILLISECONDS_A_DAY;
}

function spellDay(day) {
  return new Date(day * MILLISECONDS_A_DAY).toISOString().slice(0, 10);
}

// Returns the first and last day of 2020, 2020-03 or 2020-03-16, and nothing for other text.
function spanOf(text) {
  if (!/^\d{4}(-\d\d){0,2}$/.test(text ?? "")) return [];
  const [year, month, date] = text.split("-").map(Number);
  const first = dayOf(year, (month ?? 1) - 1, date ?? 1);
  if (!spellDay(first).startsWith(text)) return [];
  return [first, date ? first : dayOf(year, month ?? 12, 0)];
}

function decodeDays(steps) {
  let day = 0;
  return steps.map((step) => (day += step));
}

// The inverse of codeValues in package chart.
function decodeValues(steps, digits) {
  const EXPONENT_SHIFT = 400;
  const base = 10 ** digits;
  let code = 0;
  return steps.map((step) => {
    if (step === null) return NaN;
    code += step;
    return Number(`${code % base}e${Math.floor(Math.abs(code) / base) - EXPONENT_SHIFT - (digits - 1)}`);
  });
}

function spellNumber(x) {
  const rounded = Number(x.toPrecision(10));
  const size = Math.abs(x);
  return x !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential().replace("+", "") : String(rounded);
}

// Returns the least of 1, 2 and 5 times a power of ten that reaches step.
function roundStep(step) {
  const power = 10 ** Math.floor(Math.log10(step));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= step);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// Returns [value, label] for the ticks of a timeline's vertical axis.
function valueTicks({ names, log, whole }, low, high) {
  const MOST = 7;
  if (names) {
    const stride = Math.ceil(names.length / 14);
    return [...names.entries()].filter(([i]) => (names.length - 1 - i) % stride === 0);
  }
  let values = multiples(Math.max(roundStep((high - low) / MOST), whole ? 1 : 0), low, high);
  const decades = Math.log10(high / low);
  if (log && decades >= 0.9) {
    const factors = decades > 4 ? [1] : decades > 2.5 ? [1, 3] : [1, 2, 5];
    values = multiples(Math.ceil(decades / MOST), Math.log10(low) - 1, Math.log10(high))
      .flatMap((power) => factors.map((factor) => factor * 10 ** power))
      .filter((value) => low <= value && value <= high);
  }
  const tiny = log && low < 1e-4;
  return values.map((value) => [value, tiny ? Number(value.toPrecision(10)).toExponential() : spellNumber(value)]);
}

// Returns [day, label] for the starts of years or months, or for single days in a short range.
function dayTicks(first, last, width) {
  const most = Math.max(2, Math.floor(width / 85));
  const months = (last - first) / 30.44;
  if (months < 3) {
    const stride = Math.max(1, Math.ceil((last - first) / most));
    return multiples(stride, 0, last - first).map((day) => [first + day, spellDay(first + day)]);
  }
  const stride = [1, 2, 3, 6].find((n) => months / n <= most) ?? 12 * Math.max(1, roundStep(months / 18 / most));
  const year = (day) => Number(spellDay(day).slice(0, 4));
  return multiples(stride, 12 * year(first), 12 * year(last) + 11)
    .map((month) => dayOf(Math.floor(month / 12), month % 12, 1))
    .filter((day) => first <= day && day <= last)
    .map((day) => [day, spellDay(day).slice(0, stride < 12 ? 7 : 4)]);
}
