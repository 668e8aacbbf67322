// The figures of a posterior, mode by mode. They are as in scores.js.

// A posterior's modes, each {label, look, mass, columns}, or the one that is chosen.
function modesOf(posterior, chosen = 0) {
  const colours = posterior.modes.length <= FEW_COLOURS.length ? MODE_COLOURS : MANY_COLOURS;
  return posterior.modes.map((columns, k) => ({
    columns, mass: posterior.masses[k],
    label: `mode ${k + 1}: ${brief(100 * posterior.masses[k])}%`,
    look: {colour: cycle(colours, k), shape: "square", size: 110, dash: [0, 99]},
  })).filter((mode, k) => !chosen || k === chosen - 1);
}

// Room for every mode, less its far tails.
function rangeAxis(modes, j, ticks) {
  const ends = modes.flatMap(mode => {
    const ordered = sorted(mode.columns[j]), [low, first, third, high] =
      [0.001, 0.05, 0.95, 0.999].map(share => quantile(ordered, share));
    return [Math.max(low, first - 1.5 * (third - first)), Math.min(high, third + 1.5 * (third - first))];
  });
  return linearAxis(null, ends, {margin: 0.05, ticks});
}

// Bars {left, right, bottom, top, colour} of the density, with the modes stacked.
function stackedBars(modes, j, [low, high], bins) {
  const step = (high - low) / bins, tops = Array(bins).fill(0);
  return modes.flatMap(({columns, mass, look}) => {
    const counts = Array(bins).fill(0);
    for (const x of columns[j])
      if (x >= low && x < high)
        counts[Math.min(bins - 1, Math.floor((x - low) / step))]++;
    return counts.map((n, bin) => ({
      left: low + bin * step, right: low + (bin + 1) * step, colour: look.colour, bottom: tops[bin],
      top: tops[bin] += mass * n / columns[j].length / step,
    })).filter(bar => bar.top > bar.bottom);
  });
}

const pathOf = points =>
  `M${points.map(point => point.map(x => x.toFixed(1))).filter(
    (point, i, all) => !i || String(point) !== String(all[i - 1])).join("L")}Z`;

// Shapes {path, colour, fill, stroke} in the pixels of one panel.
async function jointShapes(modes, across, up, toX, toY) {
  const MOST_DOTS = 300, shapes = [];
  for (const {columns, look: {colour}} of [...modes].reverse()) {
    const xs = columns[across], ys = columns[up], pixel = ([x, y]) => [toX(x), toY(y)];
    const {regions, outside} = await credibleRegions(xs, ys);
    const dots = outside.slice(0, MOST_DOTS / modes.length + 10).map(i => pixel([xs[i], ys[i]]));
    shapes.push({colour, fill: 0, stroke: 1.1, opacity: regions.length ? 0.5 : 1,
                 path: dots.map(([x, y]) => `M${x.toFixed(1)},${y.toFixed(1)}h0.1`).join("")});
    regions.forEach((rings, level) => {
      const outlines = rings.map(ring => ring.map(pixel)), all = outlines.flat();
      const size = Math.max(...[0, 1].map(k => (([low, high]) => high - low)(extent(all.map(p => p[k])))));
      shapes.push({colour, fill: level ? 0.55 : 0.22, stroke: size < 3 ? 3.5 : 0.8, opacity: 1,
                   path: outlines.map(pathOf).join("")});
    });
  }
  return shapes.filter(shape => shape.path);
}

function marginalShapes(modes, j, domain, toX, side) {
  const bars = stackedBars(modes, j, domain, side > 150 ? 60 : 36);
  const toY = y => side * (1 - y / extent(bars.map(bar => bar.top))[1] / 1.06);
  return groupBy(bars, bar => bar.colour).map(same => ({
    colour: same[0].colour, fill: 0.75, stroke: 0, opacity: 1,
    path: same.map(({left, right, bottom, top}) => pathOf(
      [[left, bottom], [left, top], [right, top], [right, bottom]].map(([x, y]) => [toX(x), toY(y)])))
      .join("")}));
}

// The ticks of an axis, clear of its ends, where the next panel's would meet them.
function cornerTicks({scale: {domain: [low, high]}, axis}) {
  const format = vega.defaultLocale().format(axis.format), margin = (high - low) / 25;
  return axis.values.filter(x => x > low + margin && x < high - margin)
    .map(x => ({share: (x - low) / (high - low), text: format(x)}));
}

async function cornerChart(posterior, modes, width) {
  const GAP = 6, LEAST_SIDE = 56, MOST_SIDE = 230, LINE = 16, MOST_KEYS = MANY_COLOURS.length;
  const shown = Math.min(posterior.names.length, Math.max(2, Math.floor(width / (LEAST_SIDE + 16))));
  const axes = count(shown).map(j => (width / shown > 200 ? [5] : [3, 4, 6]).map(
    about => rangeAxis(modes, j, about)).reduce((a, b) => cornerTicks(a).length > 1 ? a : b));
  const ticks = axes.map(cornerTicks);
  const longest = list => Math.max(0, ...list.flat().map(tick => textWidth(tick.text) * 11 / 12));
  const left = shown > 1 ? longest(ticks.slice(1)) + 24 : 0;
  const side = Math.floor(Math.min(MOST_SIDE, (width - left - 24) / shown - GAP)), step = side + GAP;
  const bottom = shown * step - GAP, slanted = longest(ticks) > side / 5;
  const panels = [], texts = [], rules = [];
  for (const row of count(shown)) {
    const pixels = j => x => side * (x - axes[j].scale.domain[0]) /
                             (axes[j].scale.domain[1] - axes[j].scale.domain[0]);
    for (const column of count(row + 1)) {
      panels.push({x: column * step, y: row * step, shapes: column === row
        ? marginalShapes(modes, row, axes[row].scale.domain, pixels(row), side)
        : await jointShapes(modes, column, row, pixels(column), y => side - pixels(row)(y))});
    }
    if (row === 1 && modes.length > MOST_KEYS && side > 150)
      texts.push(...modes.map(({columns}, k) => {
        const [x, y] = [0, 1].map(j => pixels(j)(quantile(sorted(columns[j]), 0.5)));
        return {text: String(k + 1), x: x + 6, y: step + side - y - 6, align: "left", size: 9};
      }));
    const name = shorten(posterior.names[row], side), middle = row * step + side / 2;
    texts.push({text: name, x: middle, y: bottom + 20 + (slanted ? 0.72 * longest(ticks) + 4 : 10),
                align: "center", size: 12});
    if (row)
      texts.push({text: name, x: 6 - left, y: middle, angle: -90, align: "center", size: 12});
    for (const {share, text} of ticks[row]) {
      const x = row * step + share * side, y = row * step + (1 - share) * side;
      rules.push({x, x2: x, y: bottom, y2: bottom + 4});
      texts.push({text, x, y: bottom + (slanted ? 9 : 13), angle: slanted ? -45 : 0, size: 11,
                  align: slanted ? "right" : "center"});
      if (row) {
        rules.push({x: -4, x2: 0, y, y2: y});
        texts.push({text, x: -6, y, align: "right", size: 11});
      }
    }
  }
  const room = shown > 1 ? (shown >> 1) * step - 12 : side;
  const keys = posterior.masses.length < 2 ? []
    : modes.slice(0, Math.min(MOST_KEYS, Math.floor(room / LINE))).map(({label, look}, k) => ({
      x: shown > 1 ? Math.min(bottom - 110, (shown + 1 >> 1) * step + 12) : step + 12,
      y: 10 + k * LINE, text: label, colour: look.colour}));
  if (keys.length && keys.length < modes.length)
    Object.assign(keys.at(-1), {text: `and ${modes.length - keys.length + 1} more`, colour: "white"});
  texts.push(...keys.map(({x, y, text}) => ({x: x + 10, y, text, align: "left", size: 12})));
  return {shown, spec: chart("corner", {panels, texts, rules, keys, side, extent: bottom})};
}

function posteriorFigures(experiment) {
  const posteriors = experiment.posteriors.filter(posterior => posterior.names.length);
  if (!posteriors.length)
    return [];
  const kernel = {name: "kernel", options: posteriors.map(posterior => posterior.kernel)};
  const several = posteriors.length === 1 && posteriors[0].modes.length > 1;
  const mode = {name: "mode", options: several
    ? ["all", ...posteriors[0].modes.map((_, k) => String(k + 1))] : []};
  const omissions = (posterior, shown) =>
    (shown < experiment.dim ? ` It shows ${shown} of ${experiment.dim} quantities.` : "") +
    (posterior.modes.length < posterior.masses.length
      ? ` It shows the ${posterior.modes.length} heaviest modes.` : "");

  const corner = async (width, chosen) => {
    const posterior = posteriors[chosen.kernel];
    const {spec, shown} = await cornerChart(posterior, modesOf(posterior, chosen.mode), width);
    return {spec, caption: (shown > 1
      ? "Contours hold 68% and 95% of each mode's draws, and dots are some of the rest. " : "") +
      "Histograms stack the modes by their mass." + omissions(posterior, shown)};
  };

  const marginals = (width, chosen) => {
    const posterior = posteriors[chosen.kernel], modes = modesOf(posterior, chosen.mode);
    const grid = gridOf(posterior.names.length, width, {least: 210, most: 420});
    const panels = posterior.names.map((name, j) => {
      const x = titled(rangeAxis(modes, j, grid.side < 260 ? 3 : 5), shorten(name, grid.side));
      return chart("marginal", {rows: stackedBars(modes, j, x.scale.domain, grid.side > 260 ? 90 : 60),
                                width: grid.side - 8, xScale: x.scale, xAxis: x.axis});
    });
    const spec = {...grid.join(panels), spacing: {row: 14, column: 24}};
    return {spec: posterior.masses.length > 1 ? withKey(spec, modes, width) : spec,
            caption: "The density of each quantity, from all chains." +
                     omissions(posterior, posterior.names.length)};
  };

  const ranks = (width, chosen) => {
    const posterior = posteriors[chosen.kernel];
    const grid = gridOf(posterior.names.length, width, {least: 210, most: 420});
    const panels = posterior.ranks.map((chains, j) => {
      const even = chains[0].reduce((a, b) => a + b) / chains[0].length;
      const unit = 1.1 * Math.max(2 * even, ...chains.flat()), base = c => chains.length - 1 - c;
      return chart("ranks", {
        rows: chains.flatMap((bins, c) => bins.map((n, bin) => ({
          left: bin / bins.length, right: (bin + 1) / bins.length, bottom: base(c),
          top: base(c) + n / unit}))),
        levels: chains.map((_, c) => ({top: base(c) + even / unit,
                                       label: j % grid.columns ? "" : `chain ${c + 1}`})),
        title: grid.title(posterior.names[j]), width: grid.side, height: 30 * chains.length,
        yScale: {domain: [0, chains.length], nice: false}});
    });
    return {spec: grid.join(panels),
            caption: "Where each chain's draws rank among those of all, from lowest to highest. " +
                     "Chains that agree lie level with the dashed lines."};
  };
  return [{name: "corner", title: "The posterior", wide: true, choices: [kernel, mode], draw: corner},
          {name: "marginals", title: "Pooled histograms", wide: true, choices: [kernel, mode],
           draw: marginals},
          posteriors[0].ranks[0]?.length > 1 &&
            {name: "ranks", title: "Rank plots", wide: true, choices: [kernel], draw: ranks}];
}
