// The figures of the draws themselves, in the manner of the RAM paper. They are as in scores.js.

const SHORTEST_RUN = 8;  // draws of one walker that make a sequence worth showing

// What the figures of an experiment's draws share; or nothing, if it has none.
function drawsOf(experiment) {
  const results = new Map(experiment.results.map(result => [result.kernel, result]));
  const usable = experiment.chains.filter(chain => results.has(chain.kernel) &&
    chain.coordinates.length && chain.coordinates[0].some(isNumber));
  if (!usable.length)
    return;
  const alone = experiment.sampling && results.size === 1;
  const chains = usable.map(chain => {
    const result = results.get(chain.kernel), number = `chain ${chain.replicate + 1}`;
    const length = Math.floor(chain.coordinates[0].length / chain.walkers);
    // Evaluations from one draw to the next: the thinning times the cost of an iteration after
    // warm-up, which is not n_pi for a kernel that spends its warm-up on a search.
    const cost = (1 - (experiment.warmup ?? 0)) * result.evaluations / length;
    return {
      ...chain, result, length, cost,
      label: alone ? number : experiment.sampling ? `${chain.kernel}, ${number}` : chain.kernel,
    };
  });
  // A derived quantity may be NaN throughout. The columns end before such a one.
  const shown = Math.min(...chains.map(chain =>
    [...chain.coordinates, []].findIndex(column => !column.some(isNumber))));
  const names = count(shown).map(j => experiment.names[j] ?? `x${j + 1}`);
  return {experiment, chains, names, alone};
}

function chainChoice(chains) {
  const kernels = kernelChoice(distinct(chains.map(chain => chain.result)));
  return {...kernels,
          shown: chosen => chains.filter(chain => kernels.shown(chosen).includes(chain.result))};
}

// A lone sampler's figure has a row for every coordinate. Any other has one coordinate at a time.
function coordinateChoice({names, alone}) {
  return {name: "coordinate", options: alone ? [] : names,
          shown: chosen => alone ? count(names.length) : [chosen.coordinate]};
}

const modesAlong = (experiment, j) => experiment.modes.map(mode => mode[j]).filter(isNumber);

// Room for all draws of a coordinate, and for the modes that they may have missed.
function coordinateAxis({experiment, names}, chains, j, room, ticks) {
  const ends = chains.flatMap(chain => extent(chain.coordinates[j]));
  return linearAxis(shorten(names[j], room), [...ends, ...modesAlong(experiment, j)],
                    {margin: 0.06, ticks});
}

function sourceWords({experiment, names}) {
  return (experiment.sampling ? "Thinned draws" : "Thinned draws of one replicate") +
    ", after warm-up" +
    (names.length < experiment.dim ? `, for ${names.length} of ${experiment.dim} quantities.` : ".");
}

function scatterFigure(draws) {
  const MOST_POINTS = 9000;
  const {experiment, names} = draws, kernels = chainChoice(draws.chains);
  if (names.length < 2)
    return;
  const draw = (width, {x: across = 0, y: up = 1, ...chosen}) => {
    const chains = kernels.shown(chosen);
    const grid = gridOf(chains.length, width, {least: 160, most: 300});
    const [x, y] = [across, up].map(j => coordinateAxis(draws, chains, j, grid.side, 4));
    const modes = groupBy(experiment.modes.map(mode => ({x: mode[across], y: mode[up]})),
                          mode => `${mode.x} ${mode.y}`).map(same => same[0]);
    const panels = chains.map(({coordinates, result, label}, i) => {
      const total = coordinates[across].length;
      const kept = Math.min(total, Math.ceil(MOST_POINTS / chains.length));
      const rows = count(kept).map(k => Math.floor(k * total / kept))
        .map(k => ({x: coordinates[across][k], y: coordinates[up][k]}));
      return chart("scatter", {
        rows, modes, colour: result.look.colour, title: grid.title(label), side: grid.side,
        ring: modes.length > 50 ? 30 : Math.min(170, grid.side * 0.7),
        xScale: x.scale, xAxis: grid.x(x, i).axis, yScale: y.scale, yAxis: grid.y(y, i).axis,
      });
    });
    return {spec: grid.join(panels),
            caption: sourceWords(draws) + (modes.length ? " Rings mark the modes." : "")};
  };
  const axes = names.length > 2
    ? [{name: "x", options: names}, {name: "y", options: names, initial: 1}] : [];
  return {name: "scatter", wide: true, choices: [...axes, kernels], draw,
          title: experiment.modes.length ? "Draws over the modes" : "Draws"};
}

const runOf = (chain, j, walker) =>
  chain.coordinates[j].slice(walker * chain.length, (walker + 1) * chain.length);

function sequences(draws) {
  const isLong = chain => chain.length >= SHORTEST_RUN && chain.cost > 0;
  const chains = draws.chains.filter(isLong);
  const short = distinct(draws.chains.filter(chain => !isLong(chain)).map(chain => chain.kernel));
  const omitted = short.length
    ? ` Left out, with too few draws in sequence: ${short.join(", ")}.` : "";
  return {chains, omitted};
}

function traceFigure(draws) {
  const MOST_WALKERS = 4;
  const {chains: long, omitted} = sequences(draws);
  if (!long.length)
    return;
  const kernels = chainChoice(long), coordinate = coordinateChoice(draws);
  const draw = (width, chosen) => {
    const chains = kernels.shown(chosen), along = coordinate.shown(chosen), height = 100;
    const grid = gridOf(chains.length * along.length, width, draws.alone
      ? {least: 160, most: 1000, period: chains.length} : {least: 320, most: 1000});
    const x = linearAxis("Evaluations after warm-up",
                         [0, ...chains.map(chain => chain.cost * (chain.length - 1))],
                         {margin: 0, ticks: grid.side < 200 ? 2 : 4});
    const panels = along.flatMap((j, row) => {
      const y = coordinateAxis(draws, chains, j, height, 3);
      return chains.map((chain, column) => {
        const i = row * chains.length + column;
        const rows = count(Math.min(chain.walkers, MOST_WALKERS)).flatMap(walker =>
          runOf(chain, j, walker).map((value, k) => ({walker, x: k * chain.cost, y: value})));
        // A busy trace needs a fine line, and a still one a line that can be seen.
        const leap = (y.scale.domain[1] - y.scale.domain[0]) / 8;
        const leaps = rows.filter((at, k) => k && Math.abs(at.y - rows[k - 1].y) > leap).length;
        return chart("trace", {
          stroke: leaps > grid.side / 3 ? 0.6 : 1.1,
          rows, colour: chain.result.look.colour, title: grid.title(chain.label),
          width: grid.side, height,
          xScale: x.scale, xAxis: grid.x(x, i).axis, yScale: y.scale, yAxis: grid.y(y, i).axis,
        });
      });
    });
    const several = chains.some(chain => chain.walkers > 1)
      ? ` A population shows up to ${MOST_WALKERS} of its walkers.` : "";
    return {spec: grid.join(panels), caption: sourceWords(draws) + several + omitted};
  };
  return {name: "traces", title: "Traces", wide: true, choices: [coordinate, kernels], draw};
}

// At log-spaced lags up to a quarter of a run, pooled over walkers.
function autocorrelations(chain, j, centre) {
  const runs = count(chain.walkers).map(walker => runOf(chain, j, walker).map(x => x - centre));
  const product = lag => {
    let sum = 0;
    for (const run of runs)
      for (let k = lag; k < run.length; k++)
        sum += run[k] * run[k - lag];
    return sum / (chain.length - lag);
  };
  const variance = product(0), longest = Math.floor(chain.length / 4);
  return distinct(count(16).map(i => Math.round(longest ** (i / 15))))
    .map(lag => ({x: lag * chain.cost, y: variance > 0 ? product(lag) / variance : 1}))
    .filter(point => isNumber(point.y));
}

// For a derived quantity, whose mean no result holds.
function meanOver(chains, j) {
  const values = chains.flatMap(chain => chain.coordinates[j].filter(isNumber));
  return values.reduce((sum, x) => sum + x, 0) / values.length;
}

function autocorrelationFigure(draws) {
  const {experiment, names} = draws, {chains: long, omitted} = sequences(draws);
  if (!long.length)
    return;
  const kernels = chainChoice(long);
  const draw = (width, chosen) => {
    const chains = kernels.shown(chosen), j = chosen.coordinate;
    const known = isNumber(experiment.means[j]);
    // About its own mean, a chain that is stuck in one mode would seem to mix well.
    const lines = groupBy(chains, chain => familyOf(chain.result))
      .flatMap(family => family.map((chain, i) => ({
        label: chain.label, look: i ? variant(chain.result.look, i) : chain.result.look,
        points: autocorrelations(chain, j, known ? experiment.means[j]
          : chain.result.means[j] ?? meanOver(family, j)),
      }))).filter(line => line.points.length);
    const points = lines.flatMap(line => line.points);
    return lines.length && {
      spec: keyedLines(lines, width, {
        x: logAxis("Lag, in density evaluations", points.map(point => point.x)),
        y: linearAxis(shorten(`Autocorrelation of ${names[j]}`, 210),
                      [-0.05, 1, ...points.map(point => point.y)]),
        levels: [guideAt(0)],
      }),
      caption: `${sourceWords(draws)} Taken about ` +
        (known ? "the true mean" : "the kernel's mean over all its chains") +
        ", so that a chain which stays in one mode stays high." +
        (chains.some(chain => chain.walkers > 1)
          ? " A population's lag counts the evaluations of all its walkers." : "") + omitted,
    };
  };
  return {name: "autocorrelation", title: "Autocorrelation", draw,
          choices: [{name: "coordinate", options: names}, kernels]};
}

function histogram(column, [low, high], bins) {
  const values = column.filter(isNumber), step = (high - low) / bins, counts = Array(bins).fill(0);
  for (const x of values)
    counts[Math.min(bins - 1, Math.floor((x - low) / step))]++;
  return counts.map((n, bin) => ({left: low + bin * step, right: low + (bin + 1) * step,
                                  density: n / values.length / step}));
}

function histogramFigure(draws) {
  const kernels = chainChoice(draws.chains), coordinate = coordinateChoice(draws);
  const draw = (width, chosen) => {
    const chains = kernels.shown(chosen), along = coordinate.shown(chosen);
    const grid = gridOf(chains.length * along.length, width,
                        {least: 160, most: 420, period: draws.alone ? chains.length : undefined});
    const reference = chains.findIndex(chain => chain.result.reference);
    const bins = grid.side > 280 ? 72 : 48;
    let cut = false;
    const panels = along.flatMap((j, row) => {
      const x = coordinateAxis(draws, chains, j, grid.side, grid.side < 200 ? 3 : 4);
      const bars = chains.map(chain => histogram(chain.coordinates[j], x.scale.domain, bins));
      // One stuck chain must not flatten the others' panels.
      const peaks = bars.map(rows => extent(rows.map(bar => bar.density))[1]);
      const top = Math.min(Math.max(...peaks), 3 * Math.min(...peaks));
      const y = linearAxis("Density", [0, top], {margin: 0.12, ticks: 3});
      const outline = reference < 0
        ? [] : [...bars[reference], {left: x.scale.domain[1], density: 0}];
      cut ||= Math.max(...peaks) > y.scale.domain[1];
      return chains.map((chain, column) => {
        const i = row * chains.length + column;
        return chart("histogram", {
          rows: bars[column].filter(bar => bar.density > 0), outline,
          modes: distinct(modesAlong(draws.experiment, j)).map(left => ({left})),
          colour: chain.result.look.colour, title: grid.title(chain.label),
          width: grid.side, height: 105, xScale: x.scale, yScale: y.scale,
          xAxis: draws.alone ? x.axis : grid.x(x, i).axis, yAxis: grid.y(y, i).axis,
        });
      });
    });
    return {
      spec: grid.join(panels),
      caption: sourceWords(draws) +
        (reference < 0 ? "" : ` The outline is the histogram of ${chains[reference].kernel}.`) +
        (draws.experiment.modes.length ? " Ticks at the top mark the modes." : "") +
        (cut ? " The tallest bars are cut off." : ""),
    };
  };
  return {name: "histograms", title: "Marginal histograms", wide: true, draw,
          choices: [coordinate, kernels]};
}
