// Which figures an experiment has, in their order; and a figure as a file.

function figuresOf(experiment) {
  const draws = drawsOf(experiment);
  const [scatter, traces, histograms, autocorrelation] =
    [scatterFigure, traceFigure, histogramFigure, autocorrelationFigure]
      .map(figure => draws && figure(draws));
  const [ratio, error, modes, sweep, frequencies] =
    [ratioFigure, errorFigure, modesFigure, sweepFigure, frequencyFigure]
      .map(figure => figure(experiment));
  const posterior = posteriorFigures(experiment);
  const figures = !experiment.sampling
    ? [ratio, ...error ? [error, modes, autocorrelation, sweep, frequencies]
                       : [modes, frequencies, sweep, autocorrelation], scatter, traces, histograms]
    : !posterior.length || experiment.results.length > 1
    ? [...posterior, traces, histograms, scatter, frequencies, ratio, autocorrelation, error, modes,
       sweep]
    // A resample of weighted draws is in no order, so it has no trace.
    : [...posterior, ...experiment.results[0].weighted ? [] : [traces, autocorrelation], error];
  return figures.filter(Boolean);
}

const stemOf = name =>
  [...name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "")].slice(0, 24).join("") || "unnamed";

// XML has no way to write most control characters.
const svgOf = async view =>
  (await view.toSVG()).replace(/[\0-\b\v\f\x0e-\x1f\ufffe\uffff]/g, "\ufffd");
