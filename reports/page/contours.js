// Credible contours of draws in a plane: levels of a kernel density estimate that hold set shares
// of them. The grid follows the draws' own tilt, so that a thin ellipse stays thin.

const CREDIBLE = [0.95, 0.68];
const CELLS = 96, BORDER = 6;

const sorted = numbers => Float64Array.from(numbers).sort();
const quantile = (ordered, share) => ordered[Math.round(share * (ordered.length - 1))];

// From the plane to the grid, and back.
function frameOf(xs, ys) {
  const [x0, y0] = [xs, ys].map(values => quantile(sorted(values), 0.5));
  const ends = values => (ordered => [0.002, 0.998].map(q => quantile(ordered, q)))(sorted(values));
  const [left, right] = ends(xs), inner = count(xs.length).filter(
    i => xs[i] >= left && xs[i] <= right);
  const slope = inner.reduce((sum, i) => sum + (xs[i] - x0) * (ys[i] - y0), 0) /
                inner.reduce((sum, i) => sum + (xs[i] - x0) ** 2, 0);
  const offsets = ys.map((y, i) => y - y0 - slope * (xs[i] - x0)), [low, high] = ends(offsets);
  const across = (right - left) / (CELLS - 2 * BORDER), up = (high - low) / (CELLS - 2 * BORDER);
  return across > 0 && up > 0 && {
    cells: xs.map((x, i) => [BORDER + (x - left) / across, BORDER + (offsets[i] - low) / up]),
    place: ([u, v]) => {
      const x = left + (u - BORDER) * across;
      return [x, y0 + slope * (x - x0) + low + (v - BORDER) * up];
    },
  };
}

function blurred(grid, sd) {
  const reach = Math.ceil(3 * sd);
  const weights = count(2 * reach + 1).map(k => Math.exp(-(((k - reach) / sd) ** 2) / 2) / sd);
  for (let pass = 0; pass < 2; pass++) {  // each one transposes
    const next = new Float64Array(CELLS * CELLS);
    for (let i = 0; i < grid.length; i++) {
      const row = Math.floor(i / CELLS), column = i % CELLS, last = Math.min(CELLS - 1, column + reach);
      for (let k = Math.max(0, column - reach); grid[i] > 0 && k <= last; k++)
        next[k * CELLS + row] += grid[i] * weights[k - column + reach];
    }
    grid = next;
  }
  return grid;
}

// Each draw's density. The bandwidth is the one by which half of the draws best predict the rest,
// and a little more, as an outline shows noise more than a density does.
function densityOf(cells) {
  const places = cells.map(([u, v]) =>
    u >= 0 && u < CELLS && v >= 0 && v < CELLS ? Math.floor(v) * CELLS + Math.floor(u) : -1);
  const counts = some => some.reduce((grid, at) => (grid[at]++, grid), new Float64Array(CELLS ** 2));
  const half = counts(places.slice(0, places.length >> 1)), rest = places.slice(places.length >> 1);
  const score = sd => (grid => rest.reduce((sum, at) => sum + Math.log((grid[at] ?? 0) + 0.02), 0))(
    blurred(half, sd));
  const [[, sd]] = [0.6, 1, 1.6, 2.5, 4, 6].map(sd => [score(sd), sd]).sort((a, b) => b[0] - a[0]);
  const values = blurred(counts(places), 1.25 * sd);
  return {values, heights: places.map(at => values[at] ?? 0)};
}

async function isolines(values, thresholds) {
  const flow = new vega.Dataflow(), source = flow.add(vega.transforms.collect);
  const lines = flow.add(vega.transforms.isocontour, {thresholds, pulse: source});
  await flow.pulse(source, vega.changeset().insert([{width: CELLS, height: CELLS, values}]))
    .runAsync();
  return lines.value.map(({contour}) => contour.coordinates.flat());
}

// {regions, outside}: for each of CREDIBLE, rings of [x, y]; and the draws that the widest leaves.
async function credibleRegions(xs, ys) {
  const FEWEST = 50, frame = xs.length >= FEWEST && frameOf(xs, ys);
  if (!frame)
    return {regions: [], outside: count(xs.length)};
  const {values, heights} = densityOf(frame.cells), ordered = sorted(heights);
  const levels = CREDIBLE.map(share => quantile(ordered, 1 - share));
  const regions = await isolines(values, levels);
  return {regions: regions.map(rings => rings.map(ring => ring.map(frame.place))),
          outside: count(xs.length).filter(i => heights[i] < levels[0])};
}
