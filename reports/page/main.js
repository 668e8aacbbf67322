// Puts each experiment's figures on the page, and draws them as they come into view.

function readJson(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

const ruler = document.createElement("canvas").getContext("2d");
function textWidth(text) {
  ruler.font = `12px ${THEME.font}`;
  return ruler.measureText(text).width;
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A figure on the page. Its element's data-state is waiting, drawn, empty or failed.
class Plate {
  constructor(name, figure) {
    this.figure = figure;
    this.name = name;
    this.chosen = {};
    this.work = Promise.resolve();
    this.chart = element("div", {className: "chart"});
    this.caption = element("figcaption");
    const save = element("button", {type: "button", title: "Save this figure as SVG",
                                    onclick: () => this.save()}, "SVG");
    const controls = (figure.choices ?? []).flatMap(choice => this.control(choice));
    this.node = element("figure", {className: figure.wide ? "wide" : ""},
      element("div", {className: "heading"}, element("h3", {}, figure.title),
              element("div", {className: "controls"}, ...controls, save)),
      this.chart, this.caption);
    Object.assign(this.node.dataset, {figure: figure.name, state: "waiting"});
  }

  control({name, options, initial = 0}) {
    this.chosen[name] = initial;
    if (options.length < 2)
      return [];
    const select = element("select", {name}, ...options.map(option => new Option(option)));
    select.selectedIndex = initial;
    select.onchange = () => {
      this.chosen[name] = select.selectedIndex;
      this.update();
    };
    return [element("label", {}, `${name} `, select)];
  }

  // Draws it, unless it is already drawn for this width and these choices.
  update() {
    return this.work = this.work.then(async () => {
      const width = Math.max(280, this.node.clientWidth);
      const wanted = JSON.stringify([width, this.chosen]);
      if (wanted === this.drawn)
        return;
      this.drawn = wanted;
      try {
        this.node.dataset.state = await this.draw(width);
      } catch (error) {
        console.error(error);
        this.caption.textContent = `This figure could not be drawn: ${error.message}`;
        this.node.dataset.state = "failed";
      }
    });
  }

  async draw(width) {
    const {spec, caption = "Nothing was measured for this choice."} =
      await this.figure.draw(width, this.chosen) || {};
    this.embedded?.finalize();
    this.embedded = undefined;
    this.caption.textContent = caption;
    if (!spec) {
      this.chart.replaceChildren();
      return "empty";
    }
    // With `ast`, expressions are interpreted: the page's policy allows no eval.
    this.embedded = await vegaEmbed(this.chart, finished(spec), {
      mode: isVega(spec) ? "vega" : "vega-lite", renderer: "svg", actions: false, ast: true});
    this.chart.setAttribute("role", "img");
    this.chart.setAttribute("aria-label", `${this.figure.title}, for ${this.name}`);
    return "drawn";
  }

  async save() {
    await this.update();
    if (!this.embedded)
      return;
    const svg = new Blob([await svgOf(this.embedded.view)], {type: "image/svg+xml"});
    const href = URL.createObjectURL(svg);
    element("a", {href, download: `${stemOf(this.name)}-${this.figure.name}.svg`}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}

function addFigures() {
  const experiments = readJson("data"), plates = new Map();
  assignLooks(experiments);
  const nodeOf = (name, figure) => {
    const plate = new Plate(name, figure);
    plates.set(plate.node, plate);
    return plate.node;
  };
  const overview = overviewFigure(experiments);
  if (overview)
    document.getElementById("overview").append(nodeOf("all experiments", overview));
  document.querySelectorAll(".experiment").forEach((section, i) => {
    const own = figuresOf(experiments[i]), nodes = own.map(one => nodeOf(experiments[i].name, one));
    const leading = own[0]?.wide || own[1]?.wide ? 1 : 2;  // the first row
    section.querySelector(".lead").append(...nodes.slice(0, leading));
    section.append(own.length ? element("div", {className: "figures"}, ...nodes.slice(leading))
      : element("p", {className: "note"}, "There is nothing to draw for this experiment."));
  });
  return plates;
}

function drawLazily(plates) {
  const near = new Set();
  let busy = false, due = false, settling;
  // One at a time, with a pause after each, so that the page answers while it is drawn.
  const drawNear = async () => {
    due = true;
    if (busy)
      return;
    busy = true;
    while (due) {
      due = false;
      for (const plate of near) {
        await plate.update();
        await new Promise(resume => setTimeout(resume));
      }
    }
    busy = false;
  };
  const observer = new IntersectionObserver(entries => {
    for (const {target, isIntersecting} of entries)
      near[isIntersecting ? "add" : "delete"](plates.get(target));
    drawNear();
  }, {rootMargin: "400px"});
  plates.forEach(plate => observer.observe(plate.node));
  addEventListener("resize", () => {
    clearTimeout(settling);
    settling = setTimeout(drawNear, 200);
  });
  // Drawing waits on promises alone, so all of it ends before the browser lays out its pages.
  addEventListener("beforeprint", () => {
    document.querySelectorAll("details.notice").forEach(details => details.open = true);
    plates.forEach(plate => plate.update());
  });
}

drawLazily(addFigures());
