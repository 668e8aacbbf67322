// How each kernel is drawn, the same throughout the page.

// Two palettes for colour-blind readers: Okabe and Ito's less yellow and black, and Tol's "muted".
const FEW_COLOURS = ["#0072b2", "#d55e00", "#cc79a7", "#56b4e9", "#e69f00", "#009e73"];
const MANY_COLOURS = ["#332288", "#cc6677", "#117733", "#88ccee", "#882255", "#999933", "#44aa99",
                      "#aa4499", "#ddcc77"];
const MODE_COLOURS = [0, 1, 5, 2, 4, 3].map(i => FEW_COLOURS[i]);  // neighbours differ most
const SHAPES = ["circle", "square", "triangle-up", "diamond", "triangle-down", "cross",
                "triangle-right", "triangle-left"];
const DASHES = [[1, 0], [6, 3], [1.5, 2.5], [8, 3, 1.5, 3], [12, 4], [3, 3]];
const REFERENCE_LOOK = {colour: "#555555", shape: "circle", dash: [5, 3], size: 0};

const cycle = (list, index) => list[index % list.length];
const distinct = list => [...new Set(list)];
const familyOf = result => result.sweep?.kernel ?? result.kernel;

// The look of one of several lines that belong to the same kernel.
function variant(look, index) {
  return {...look, dash: cycle(DASHES, DASHES.indexOf(look.dash) + index + DASHES.length),
          shape: cycle(SHAPES, SHAPES.indexOf(look.shape) + index)};
}

// Gives every result a `look`. The points of a sweep share their kernel's colour.
function assignLooks(experiments) {
  const results = experiments.flatMap(experiment => experiment.results);
  const families = distinct(results.filter(result => !result.reference).map(familyOf));
  const colours = families.length <= FEW_COLOURS.length ? FEW_COLOURS : MANY_COLOURS;
  const fields = experiments.map(experiment => new Set(experiment.results.map(familyOf)));
  const looks = new Map(), uses = colours.map(() => 0);
  for (const family of families) {
    // When colours run out, it shares the one that its rivals have least, with other dashes.
    const clashes = colours.map(() => 0);
    for (const rival of fields.flatMap(field => field.has(family) ? [...field] : []))
      if (looks.has(rival))
        clashes[colours.indexOf(looks.get(rival).colour)]++;
    const [c] = [...colours.keys()].sort((a, b) => clashes[a] - clashes[b] || uses[a] - uses[b]);
    looks.set(family, {colour: colours[c], shape: cycle(SHAPES, looks.size), size: 30,
                       dash: cycle(DASHES, uses[c]++)});
  }
  for (const result of results)
    result.look = result.reference ? REFERENCE_LOOK : looks.get(familyOf(result));
}
