// Saving a chart or a table as a file.
const SIMULATED = "simulated" in document.body.dataset;

// What a saved figure must say of itself, since it leaves the report behind.
function subject(figure) {
  return figure.closest("#bank-page")?.querySelector("h2").textContent ?? figure.querySelector("select.choice")?.value;
}

function provenance(figure) {
  const scenario = figure.closest("[data-by-scenario]") && document.querySelector("#scenario").value;
  return [subject(figure), document.title, scenario && `Scenario: ${scenario}`].filter(Boolean).join(". ");
}

function save(figure, extension, url) {
  const name = [document.body.dataset.quarter, figure.id, SIMULATED && "simulated"].filter(Boolean).join("-");
  Object.assign(document.createElement("a"), { href: url, download: `${name}.${extension}` }).click();
}

