// Saving a chart or a table as a file.
const SIMULATED = "simulated" in document.body.dataset;

// What a saved figure must say of itself, since it leaves the report behind.
function subject(figure) {
  return figure.closest("#bank-page")?.querySelector("h2").textContent ?? figure.querySelector("select.choice")?.value;
}

const scenarioOf = (figure) => figure.closest("[data-by-scenario]") && document.querySelector("#scenario").value;

function provenance(figure) {
  const scenario = scenarioOf(figure);
  return [subject(figure), document.title, scenario && `Scenario: ${scenario}`].filter(Boolean).join(". ");
}

// Its caption, and the warnings that stand beside it or above the whole report.
function notes(figure) {
  const banners = document.querySelectorAll("header .banner:not(#simulated) b");
  const cautions = figure.closest("section, .parts").querySelectorAll("p.caution");
  const texts = [figure.querySelector("figcaption"), ...cautions, ...banners];
  return texts.filter(Boolean).map((each) => each.textContent.trim()).join(" ");
}

function save(figure, extension, url) {
  const about = [subject(figure), scenarioOf(figure)].map((each) => each?.replace(/[^\p{L}\p{N}]+/gu, " ").trim().slice(0, 60).replaceAll(" ", "-"));
  const parts = [document.body.dataset.quarter, figure.id, ...about].filter(Boolean).join("-");
  const name = SIMULATED && !parts.includes("simulated") ? `${parts}-simulated` : parts;
  Object.assign(document.createElement("a"), { href: url, download: `${name}.${extension}` }).click();
}
