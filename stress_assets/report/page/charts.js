// Drawing the charts.

// Plotly takes longer to start than all the rest, so the text comes first.
function startPlotly() {
  if (window.Plotly) return;
  const script = document.createElement("script");
  script.textContent = document.querySelector("#plotly").textContent;
  document.head.append(script);
}

// Plotly changes what it is given, so each drawing starts from the text. It shows what the menu says now.
function chosenFigure(figure, width) {
  const { figure: { data, layout }, choices } = JSON.parse(figure.querySelector("script").textContent);
  return fitted({ data: choices[figure.querySelector("select")?.selectedIndex] ?? data, layout }, width);
}

const drawnWidths = new WeakMap();

function draw(figure, width) {
  startPlotly();
  const plot = figure.querySelector(".plot");
  drawnWidths.set(figure, width);
  const { data, layout } = chosenFigure(figure, width);
  plot.style.height = `${layout.height}px`;
  // A finger that is dragged over a chart means to scroll the page.
  if (matchMedia("(any-pointer: coarse)").matches) layout.dragmode = false;
  return Plotly.newPlot(plot, data, layout, { displayModeBar: false });
}

function chartsInUse() {
  const figures = document.querySelectorAll("#bank-page figure.chart, main:not(.away) figure.chart");
  return [...figures].filter((figure) => !figure.closest("details:not([open])"));
}

// Drawing blocks the page, so a chart that is out of sight waits until the reader's hands rest.
const RESTING_MS = 800;
let lastInput = 0;
for (const event of ["load", "keydown", "input", "pointerdown", "focusin"]) {
  addEventListener(event, () => (lastInput = performance.now()), true);
}

async function pauseFor(figure) {
  const inSight = () => figure.getBoundingClientRect().top < innerHeight && figure.getBoundingClientRect().bottom > 0;
  do await new Promise((resume) => setTimeout(resume, inSight() ? 0 : 40));
  while (!inSight() && performance.now() - lastInput < RESTING_MS);
}

let drawing = Promise.resolve();
let printing = false;

// All that are new or have a new width. One at a time, so that the page can be read and used meanwhile.
function drawAll() {
  delete document.body.dataset.drawn;
  const turn = (drawing = drawing.then(async () => {
    for (const figure of chartsInUse()) {
      const plot = figure.querySelector(".plot");
      if (drawnWidths.get(figure) === plot.clientWidth) continue;
      await pauseFor(figure);
      if (turn !== drawing || printing) return;
      if (plot.clientWidth) await draw(figure, plot.clientWidth);
    }
    if (turn === drawing) document.body.dataset.drawn = "true";
  }));
}

// The browser waits for nothing but this very call, so every chart is drawn in it, at its width in page.css.
function drawForPrint() {
  printing = true;
  for (const figure of chartsInUse()) {
    const width = figure.matches(".half, .pictures > *") ? 522 : 1072;
    if (drawnWidths.get(figure) !== width) draw(figure, width);
  }
}

function forgetCharts(container) {
  for (const plot of container.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
}

async function saveChart(figure, format) {
  startPlotly();
  const width = 900;
  const { data, layout } = chosenFigure(figure, width);
  const title = [figure.querySelector("h3").textContent, subject(figure)].filter(Boolean).join(": ");
  const [above, below] = [lines(title, width * 0.75), lines(`${notes(figure)} ${provenance(figure)}.`, width - 40)];
  const [top, bottom] = [50 + 20 * above.length, 70 + 16 * below.length];
  const text = (each) => each.map(escaped).join("<br>");
  layout.title = { text: text(above), x: 0.01, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 16 } };
  const place = { xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top", yshift: -60 };
  layout.annotations = [...(layout.annotations ?? []), { text: text(below), align: "right", showarrow: false, ...place }];
  Object.assign(layout.margin, { t: top + 30, b: bottom });
  const height = layout.height + top + bottom - 60;
  const scale = format === "png" ? 2 : 1;
  save(figure, format, await Plotly.toImage({ data, layout }, { format, width, height, scale }));
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("figure.chart [data-save]")) saveChart(target.closest("figure"), target.dataset.save);
});
document.addEventListener("toggle", drawAll, true);
addEventListener("resize", drawAll);
addEventListener("beforeprint", drawForPrint);
addEventListener("afterprint", () => {
  printing = false;
  drawAll();
});

