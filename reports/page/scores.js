// The figures of what was measured over all replicates.
//
// Each function takes an experiment, and gives nothing if it has no such figure. A figure is
// {name, title, wide, choices, draw}. A choice is {name, options, initial}, and
// draw(width, chosen) gives {spec, caption}, where chosen[name] is the index of an option.

const MOST_KERNELS = 36;
const ERROR_WORDS = {frequency_error: "frequency error", mean_error: "error of means",
                     log_z_error: "error of log Z"};

function groupBy(list, keyOf) {
  const groups = new Map();
  for (const item of list)
    groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

// The choice of which results a figure shows, where all at once would crowd it.
function kernelChoice(results) {
  const best = groupBy(results, familyOf).map(points => points.reduce(
    (a, b) => (b.value ?? Infinity) < (a.value ?? Infinity) ? b : a));
  const pages = (list, name) => count(Math.ceil(list.length / MOST_KERNELS)).map(page => {
    const start = page * MOST_KERNELS, shown = list.slice(start, start + MOST_KERNELS);
    const range = list.length > MOST_KERNELS ? `, ${start + 1} to ${start + shown.length}` : "";
    return {option: name + range, shown};
  });
  const sets = [...best.length < results.length ? pages(best, "best settings") : [],
                ...pages(results, "all")];
  return {name: "kernels", options: sets.map(set => set.option),
          shown: chosen => sets[chosen.kernels].shown};
}

// Lines, each {label, look, points: [{x, y, se}]}, with bands of two standard errors. A level is
// {y, colour, dash}.
function linesChart(lines, {x, y, width, height, levels = [], title}) {
  const [floor, ceiling] = y.scale.domain;
  const rows = lines.flatMap(({label, look, points}, line) => points.map(point => ({
    ...look, line, x: point.x, y: point.y,
    lone: points.length === 1, size: points.length === 1 ? 45 : look.size,
    low: Math.max(floor, point.y - 2 * (point.se ?? 0)),
    high: Math.min(ceiling, point.y + 2 * (point.se ?? 0)),
    tip: `${label}: ${brief(point.y)} at ${point.at ?? brief(point.x)}`,
  })));
  return chart("curves", {
    rows, width, height, title, levels,
    shade: lines.length > 12 ? 0.07 : 0.16,
    xScale: x.scale, xAxis: x.axis, yScale: y.scale, yAxis: {...y.axis, grid: true},
  });
}

const guideAt = y => ({y, colour: "#a4abb3", dash: DASHES[0]});

function keyedLines(lines, width, options) {
  const height = Math.round(Math.min(300, Math.max(210, width * 0.58)));
  return withKey(linesChart(lines, {...options, width: width - AXIS_ROOM - 14, height}),
                 lines, width);
}

// A band may reach below zero, which a log scale cannot: it is given room down to half its mean.
const bandEnds = points => points.flatMap(
  ({y, se}) => [Math.max(y / 2, y - 2 * (se ?? 0)), y + 2 * (se ?? 0)]);

function curvePoints(result, metric) {
  const {mean, se} = result.curve[metric];
  return result.curve.evaluations.mean.map((x, i) => ({x, y: mean[i], se: se[i]}))
    .filter(({x, y}) => x > 0 && y > 0);
}

function curveLines(results, metric) {
  return groupBy(results, familyOf).flatMap(family => family.map((result, i) => ({
    label: result.kernel, look: i ? variant(result.look, i) : result.look,
    points: curvePoints(result, metric),
  }))).filter(line => line.points.length);
}

const bandWords = points => points.some(point => point.se > 0)
  ? "Means over replicates, with bands of two standard errors." : "";

function ratioFigure(experiment) {
  const places = experiment.ranking.filter(place => place.ratio > 0);
  if (places.length < 2)
    return;
  const looks = new Map(experiment.results.map(result => [result.kernel, result.look]));
  const draw = width => {
    const x = logAxis(`${capital(experiment.metric_words)}, as a ratio to the best`,
                      places.flatMap(place => [place.ratio, place.low, place.high]));
    const labels = places.map(place => shorten(place.kernel, Math.min(260, width * 0.38)));
    const rows = places.map(({kernel, ratio, low, high, call}, place) => ({
      ...looks.get(kernel), place, ratio, label: labels[place], call,
      low: isNumber(low) ? Math.max(low, x.scale.domain[0]) : ratio,
      high: isNumber(low) ? high ?? x.scale.domain[1] : ratio,
      tip: `${kernel}: ${brief(ratio)}${isNumber(low) ? ` (${brief(low)} to ${brief(high)})` : ""}`,
    }));
    const room = Math.max(...labels.map(textWidth)) +
                 Math.max(...places.map(place => textWidth(place.call))) + 36;
    const step = Math.max(17, Math.min(48, (width < 400 ? 170 : 300) / rows.length));
    return {
      spec: chart("ratios", {rows, width: width - room, height: Math.round(step * rows.length),
                             xScale: x.scale, xAxis: {...x.axis, grid: true}}),
      caption: places.some(place => isNumber(place.low))
        ? `Bootstrap intervals that hold together at ${brief(100 * experiment.confidence)}%. ` +
          "One that crosses the line at 1 is a tie."
        : "There are too few replicates for intervals.",
    };
  };
  return {name: "ratio", title: "Ratio to the best", draw};
}

function overviewFigure(experiments) {
  const MOST = 30;
  const ranked = experiment => experiment.ranking.filter(place => place.ratio > 0);
  const contests = experiments.filter(experiment => ranked(experiment).length > 1).slice(0, MOST);
  if (experiments.length < 2 || !contests.length)
    return;
  const draw = width => {
    const labels = contests.map(({name}) => shorten(name, Math.min(200, width * 0.3)));
    const rows = contests.flatMap((experiment, place) => {
      const best = kernelChoice(experiment.results).shown({kernels: 0});
      return ranked(experiment).flatMap(({kernel, ratio}) =>
        best.filter(result => result.kernel === kernel).map(result => ({
          ...result.look, place, ratio, family: familyOf(result),
          tip: `${kernel}: ${brief(ratio)}`})));
    });
    const x = logAxis("Error, as a ratio to the best", rows.map(row => row.ratio));
    const room = Math.max(...labels.map(textWidth)) + 30;
    const entries = groupBy(rows, row => row.family).slice(0, MOST_KERNELS)
      .map(([row]) => ({label: row.family, look: {...row, dash: [0, 99], size: 75}}));
    const spec = chart("overview", {
      rows, labels: labels.map((label, place) => ({label, place})), width: width - room,
      height: contests.length * (contests.length > 8 ? 20 : 34),
      xScale: x.scale, xAxis: {...x.axis, grid: true}});
    return {spec: withKey(spec, entries, width + AXIS_ROOM - room),
            caption: "Each experiment's kernels, by the error that it ranks them by. Left is better."};
  };
  return {name: "overview", title: "All experiments", wide: true, draw};
}

function errorFigure(experiment) {
  const metrics = Object.keys(ERROR_WORDS).filter(
    metric => curveLines(experiment.results, metric).length);
  if (!metrics.length)
    return;
  const kernels = kernelChoice(experiment.results);
  const draw = (width, chosen) => {
    const metric = metrics[chosen.error], shown = kernels.shown(chosen);
    const lines = curveLines(shown, metric), points = lines.flatMap(line => line.points);
    return lines.length && {
      spec: keyedLines(lines, width, {
        x: logAxis("Density evaluations", points.map(point => point.x)),
        y: logAxis(capital(ERROR_WORDS[metric]), bandEnds(points)),
      }),
      caption: "The error of the answer that a run had at each length; a line starts " +
        `where there is one. ${bandWords(points)}` +
        (shown.some(result => result.reference) ? " The dashed grey line is the floor." : ""),
    };
  };
  const error = {name: "error", options: metrics.map(metric => ERROR_WORDS[metric]),
                 initial: Math.max(0, metrics.indexOf(experiment.metric))};
  return {name: "error", title: "Error against budget", choices: [error, kernels], draw};
}

function modesFigure(experiment) {
  const modes = experiment.mode_count;
  if (modes < 2 || !curveLines(experiment.results, "modes_found").length)
    return;
  const kernels = kernelChoice(experiment.results);
  const draw = (width, chosen) => {
    const lines = curveLines(kernels.shown(chosen), "modes_found");
    const points = lines.flatMap(line => line.points);
    return lines.length && {
      spec: keyedLines(lines, width, {
        x: logAxis("Density evaluations", points.map(point => point.x)),
        y: linearAxis("Modes found", [0, modes], {whole: true}), levels: [guideAt(modes)],
      }),
      caption: `Modes with at least one kept draw, of ${modes}. ${bandWords(points)}`,
    };
  };
  return {name: "modes", title: "Modes found against budget", choices: [kernels], draw};
}

function frequencyFigure(experiment) {
  const results = experiment.results.filter(result => result.shares.mean.some(isNumber));
  if (experiment.mode_count < 2 || !results.length)
    return;
  const kernels = kernelChoice(results), modes = results[0].shares.mean.length;
  const truth = experiment.weights.map((share, mode) => (
    {share, left: mode - 0.5, right: mode + 0.5}));
  const draw = (width, chosen) => {
    const shown = kernels.shown(chosen);
    const grid = gridOf(shown.length, width, {least: modes > 24 ? 320 : 160, most: 420});
    const panels = shown.map(({kernel, shares}) => shares.mean.map((share, mode) => ({
      mode, share, left: mode - 0.38, right: mode + 0.38,
      low: Math.max(0, share - shares.sd[mode]), high: Math.min(1, share + shares.sd[mode]),
      tip: `${kernel}, mode ${mode}: ${brief(share)}`,
    })));
    // One stuck kernel must not flatten the others' panels.
    const tallest = extent([...panels.flat().map(row => row.high), ...experiment.weights])[1];
    const top = Math.min(tallest, 4 * Math.max(...experiment.weights, truth.length ? 0 : 1));
    const x = linearAxis("Mode", [-0.6, modes - 0.4], {margin: 0, ticks: 4, whole: true});
    const y = linearAxis("Share of draws", [0, top], {ticks: 4});
    return {
      spec: grid.join(shown.map((result, i) => chart("frequencies", {
        rows: panels[i], truth, colour: result.look.colour, title: grid.title(result.kernel),
        width: grid.side, height: 115,
        xScale: x.scale, xAxis: grid.x(x, i).axis, yScale: y.scale, yAxis: grid.y(y, i).axis,
      }))),
      caption: "Bars are means over replicates, and whiskers one standard deviation between them." +
        (truth.length ? " The black line is each mode's true mass." : " No true mass is known.") +
        (tallest > y.scale.domain[1] ? " The tallest are cut off." : "") +
        (modes < experiment.mode_count ? ` The first ${modes} modes are shown.` : ""),
    };
  };
  return {name: "frequencies", wide: true, choices: [kernels], draw,
          title: truth.length ? "Mode frequencies against truth" : "Mode frequencies"};
}

const valueWords = value => typeof value === "string" ? value : JSON.stringify(value);

// One kernel's sweep: its option with the most values goes across, and the others make lines.
function sweepPanel(results) {
  const valueOf = (result, option) => result.sweep.values[option];
  const wordsOf = option => distinct(results.map(result => valueWords(valueOf(result, option))));
  const [across, ...others] = Object.keys(results[0].sweep.values)
    .sort((a, b) => wordsOf(b).length - wordsOf(a).length);
  const words = wordsOf(across);
  const numeric = results.every(result => isNumber(valueOf(result, across)));
  const places = numeric ? words.map(Number) : count(words.length), [low, high] = extent(places);
  const {scale} = !numeric ? linearAxis(across, [-0.5, high + 0.5], {margin: 0})
    : low > 0 && high >= 20 * low ? logAxis(across, places) : linearAxis(across, places);
  const labelOf = result => [familyOf(result), ...others.map(
    option => `${option}=${valueWords(valueOf(result, option))}`)].join(" ");
  const lines = groupBy(results, labelOf).map((line, i) => ({
    label: labelOf(line[0]), look: variant(line[0].look, i),
    points: line.map(result => {
      const at = valueWords(valueOf(result, across));
      return {x: places[words.indexOf(at)], y: result.value, se: result.se, at};
    }),
  }));
  return {kernel: familyOf(results[0]), across, words, numeric, places, scale, lines};
}

function sweepFigure(experiment) {
  const swept = experiment.results.filter(result => result.sweep && result.value > 0);
  if (!swept.length)
    return;
  const panels = groupBy(swept, familyOf).map(sweepPanel);
  const lines = panels.flatMap(panel => panel.lines), points = lines.flatMap(line => line.points);
  // A floor far below would flatten the lines.
  const [lowest] = extent(points.map(point => point.y));
  const floors = experiment.results.filter(result => result.reference && result.value > lowest / 4);
  const levels = floors.map(result => ({...result.look, y: result.value}));
  const draw = width => {
    const grid = gridOf(panels.length, width, {least: 280, most: 440});
    const y = logAxis(capital(experiment.metric_words), bandEnds([...points, ...levels]));
    const specs = panels.map(({kernel, across, places, scale, lines}, i) => linesChart(lines, {
      x: {scale, axis: {title: grid.title(across), values: [...places].sort((a, b) => a - b),
                        tickCount: places.length, labelOverlap: "greedy",
                        labelExpr: `words[${i}][indexof([${places}], datum.value)]`}},
      y: grid.y(y, i), width: grid.side, height: 210, levels, title: grid.title(kernel),
    }));
    const words = panels.map(panel => panel.words.map(word => panel.numeric
      ? String(Number(Number(word).toPrecision(4)))
      : shorten(word, grid.side / panel.words.length - 6)));
    const entries = [...lines, ...floors.map(({kernel, look}) => ({label: kernel, look}))];
    return {
      spec: {...withKey(grid.join(specs), entries, width), params: [{name: "words", value: words}]},
      caption: `Each setting at the full budget. ${bandWords(points)} A flat line needs no tuning.`,
    };
  };
  return {name: "sweep", title: "Sensitivity to tuning", wide: panels.length > 1, draw};
}
