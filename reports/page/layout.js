// From the templates in charts/ to whole Vega-Lite specs: scales, keys and grids of panels.
// A user's words never name a field or enter an expression or a scale, so they stay text.
// readJson and textWidth are those of main.js, or of files.cjs.

const THEME = readJson("theme.json");
const AXIS_ROOM = 62;  // pixels to the left of a panel, for its axis

const isNumber = Number.isFinite;
const count = length => Array.from({length}, (_, i) => i);
const brief = x => isNumber(x) ? Number(x.toPrecision(3)).toLocaleString("en", {
  maximumSignificantDigits: 3}) : "-";
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

// A template, with each string "$name" replaced by values[name].
function chart(name, values) {
  const fill = node => {
    if (typeof node === "string")
      return node.startsWith("$") ? values[node.slice(1)] : node;
    if (Array.isArray(node))
      return node.map(fill);
    if (node === null || typeof node !== "object")
      return node;
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, fill(value)]));
  };
  const {description, ...template} = readJson(`${name}.json`);
  return fill(template);
}

const isVega = spec => "marks" in spec;  // and not Vega-Lite

// Completes a spec. Vega turns a title into an expression, and misreads one such as "if" or
// "constructor", so all titles move into a parameter.
function finished(spec) {
  if (isVega(spec))
    return {...spec, config: {...THEME, text: {...THEME.text, font: THEME.font},
                              axis: {...THEME.axis, labelFont: THEME.font}}};
  const titles = [];
  const move = (node, parent) => {
    if (node === null || typeof node !== "object" || parent === "data")
      return node;
    if (Array.isArray(node))
      return node.map(item => move(item));
    return Object.fromEntries(Object.entries(node).map(([key, value]) => {
      if (key !== "title" || typeof value !== "string")
        return [key, move(value, key)];
      const text = {signal: `titles[${titles.push(value) - 1}]`};
      return [key, parent === "axis" ? text : {text}];
    }));
  };
  return {...move(spec), config: THEME,
          params: [...spec.params ?? [], {name: "titles", value: titles}]};
}

// Cuts from the middle, because the labels of a sweep differ at their ends.
function shorten(text, room) {
  const letters = [...text];
  for (let kept = letters.length >> 1; kept > 0 && textWidth(text) > room; kept--)
    text = `${letters.slice(0, kept - 1).join("")}…${letters.slice(-kept).join("")}`;
  return text;
}

function extent(numbers) {
  let low = Infinity, high = -Infinity;
  for (const x of numbers) {
    if (isNumber(x)) {
      low = Math.min(low, x);
      high = Math.max(high, x);
    }
  }
  return [low, high];
}

const evenTicks = (domain, about) => vega.scale("linear")().domain(domain).ticks(about);

// An axis is {scale, axis}, as Vega-Lite's encodings take them.
function linearAxis(title, numbers, {margin = 0.04, ticks = 5, whole = false} = {}) {
  const [low, high] = extent(numbers);
  const pad = (high - low) * margin || (high === low ? Math.abs(low) / 20 || 1 : 0);
  const domain = [low === 0 && high > 0 ? 0 : low - pad, high + pad];
  const size = Math.max(-domain[0], domain[1]);
  const values = evenTicks(domain, ticks).filter(x => !whole || Number.isInteger(x));
  const narrow = domain[1] - domain[0] < size / 100;
  const format = size >= 1e13 || size < 1e-4 ? ".13~e" : size >= 1e4 && !narrow ? ".6~s" : ".15~r";
  return {scale: {domain, nice: false, zero: false},
          axis: {title, values, format, tickCount: values.length}};
}

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
function logLabel(x, plain) {
  if (plain)
    return brief(x);
  const [digit, power] = x.toExponential(0).split("e").map(Number);
  const raised = [...String(power)].map(c => SUPERSCRIPTS[c] ?? "⁻").join("");
  return `${digit === 1 ? "" : `${digit}×`}10${raised}`;
}

function logAxis(title, numbers) {
  const [low, high] = extent(numbers.filter(x => x > 0));
  const pad = Math.max((high / low) ** 0.035, high < 1.3 * low ? 1.15 : 1);
  const domain = [low / pad, high * pad], [first, last] = domain.map(Math.log10);
  const decades = last - first, stride = Math.ceil(decades / 7);
  const steps = decades > 2.6 ? [1] : decades > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const values = decades < 0.45 ? evenTicks(domain, 4)
    : count(Math.ceil(decades) + 1).map(i => Math.floor(first) + i)
      .filter(power => power % stride === 0)
      .flatMap(power => steps.map(step => Number(`${step}e${power}`)))
      .filter(x => x >= domain[0] && x <= domain[1]);
  const plain = steps.length > 3 || (first > -4.5 && last < (steps.length > 1 ? 6 : 4));
  const labels = JSON.stringify(values.map(x => logLabel(x, plain)));
  return {scale: {type: "log", domain, nice: false},
          axis: {title, values, labelExpr: `${labels}[indexof([${values}], datum.value)]`}};
}

const titled = ({scale, axis}, title) => ({scale, axis: {...axis, title}});

// The legend, for entries {label, look}. Unlike Vega-Lite's, it wraps to the width that there is.
function key(entries, width) {
  const SAMPLE = 30, GAP = 14, LINE = 18;
  const labels = entries.map(entry => shorten(entry.label, width - SAMPLE));
  const widths = labels.map(label => SAMPLE + textWidth(label) + GAP);
  const widest = Math.max(...widths), total = widths.reduce((a, b) => a + b);
  const inColumns = total - GAP > width && widest * widths.length < 1.5 * total;
  let x = 0, y = LINE / 2;
  const rows = entries.map(({look}, i) => {
    const own = inColumns ? widest : widths[i];
    if (x > 0 && x + own - GAP > width)
      [x, y] = [0, y + LINE];
    const row = {...look, label: labels[i], y, start: x, middle: x + 12, end: x + 24};
    x += own;
    return row;
  });
  return chart("key", {rows, width, height: y + LINE / 2});
}

// One chart, or a grid of them, over the key to its entries.
function withKey(spec, entries, width) {
  return {vconcat: [spec, key(entries, width - AXIS_ROOM - 12)], spacing: 8};
}

// How to lay panels out in a width, at least `least` pixels each. Where `period` is given, no row
// holds panels from two runs of that many.
function gridOf(panels, width, {least, most, period}) {
  const GAP = 12;
  let columns = Math.max(1, Math.min(period ?? panels, Math.floor(width / least)));
  while (period && period % columns)
    columns--;
  columns = period ? columns : Math.ceil(panels / Math.ceil(panels / columns));
  const side = Math.min(most, Math.floor((width - AXIS_ROOM - 12 + GAP) / columns) - GAP);
  return {
    side, columns,
    title: text => shorten(text, side * 0.92),
    // Panels share their axes, so only those at the edge label them.
    x: (axis, i) => i + columns >= panels ? axis : titled(axis, null),
    y: (y, i) => i % columns === 0 ? y : {
      scale: y.scale, axis: {...y.axis, title: null, labels: false, minExtent: 0}},
    join: concat => ({concat, columns, spacing: {row: 14, column: GAP - 5}, align: "each"}),
  };
}
