// Saves every figure, with no browser: node SCRIPT svg|pdf|png FOLDER.

const fs = require("fs"), {spawnSync} = require("child_process");

const [WIDE, NARROW] = [672, 420];  // pixels, at 96 an inch
const DOTS_PER_INCH = 300;

function readJson(id) {
  return JSON.parse(JSON.stringify(FILES[id]));
}

// As Helvetica has them, near enough: there is nothing here to measure with.
function textWidth(text) {
  const em = c => /[ijl'|]/.test(c) ? 0.23 : /[ftrI .,:;!()[\]/-]/.test(c) ? 0.3
    : /[mwMW%]/.test(c) ? 0.86 : /[A-Z&]/.test(c) ? 0.69 : c >= "\u2e80" || c === "…" ? 1 : 0.56;
  return 12 * [...String(text)].reduce((sum, c) => sum + em(c), 0);
}
vega.textMetrics.width = (item, text) => textWidth(text ?? "") * (item.fontSize ?? 11) / 12;

function converted(svg, type) {
  const zoom = type === "png" ? ["--zoom", String(DOTS_PER_INCH / 96)] : [];
  const done = spawnSync("rsvg-convert", ["--format", type, ...zoom],
                         {input: svg, maxBuffer: 2 ** 30});
  if (done.error?.code === "ENOENT")
    throw new Error(`${type} needs rsvg-convert on the PATH. Install librsvg2-bin (Debian) or ` +
                    "librsvg (conda-forge), or ask for svg");
  if (done.status !== 0)
    throw new Error(`rsvg-convert failed: ${done.error ?? done.stderr}`.trim());
  return done.stdout;
}

// Every option of a menu that changes what is shown. Other menus stay as the page opens them.
function viewsOf(figure) {
  let views = [{chosen: {}, words: []}];
  for (const {name, options, initial = 0} of figure.choices ?? []) {
    const varied = ["error", "coordinate", "kernel"].includes(name) && options.length > 1;
    views = views.flatMap(({chosen, words}) => (varied ? count(options.length) : [initial]).map(
      i => ({chosen: {...chosen, [name]: i}, words: varied ? [...words, options[i]] : words})));
  }
  return views;
}

async function saveFigures(type, folder) {
  const experiments = readJson("data"), taken = new Set(), captions = [];
  assignLooks(experiments);
  const all = [["all", overviewFigure(experiments)], ...experiments.flatMap(
    experiment => figuresOf(experiment).map(figure => [experiment.name, figure]))];
  for (const [name, figure] of all.filter(([, figure]) => figure)) {
    for (const {chosen, words} of viewsOf(figure)) {
      const {spec, caption} = await figure.draw(figure.wide ? WIDE : NARROW, chosen) || {};
      if (!spec)
        continue;
      const whole = isVega(spec) ? finished(spec) : vegaLite.compile(finished(spec)).spec;
      const svg = await svgOf(new vega.View(vega.parse(whole), {renderer: "none"}));
      const stem = [name, figure.name, ...words].map(stemOf).join("-");
      let file = `${stem}.${type}`;
      for (let number = 2; taken.has(file.toLowerCase()); number++)
        file = `${stem}-${number}.${type}`;
      taken.add(file.toLowerCase());
      fs.writeFileSync(`${folder}/${file}`, type === "svg" ? svg : converted(svg, type));
      captions.push(`${file}: ${figure.title}. ${caption}`.replace(/\p{Cc}/gu, " ") + "\n");
    }
  }
  if (!captions.length)
    throw new Error("this run has nothing to draw");
  fs.writeFileSync(`${folder}/captions.txt`, captions.join(""));
}

saveFigures(...process.argv.slice(2)).catch(error => {
  process.stderr.write(error.message);
  process.exitCode = 1;
});
