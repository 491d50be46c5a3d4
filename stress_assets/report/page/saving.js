// Saving a chart or a table as a file.
const SIMULATED = "simulated" in document.body.dataset;

// What a saved figure must say of itself, since it leaves the report behind.
function provenance(figure) {
  const bank = figure.closest("#bank-page")?.querySelector("h2").textContent;
  const choice = figure.querySelector("select.choice")?.value;
  return [bank, choice, document.title].filter(Boolean).join(". ");
}

function save(figure, extension, url) {
  const name = [document.body.dataset.quarter, figure.id, SIMULATED && "simulated"].filter(Boolean).join("-");
  Object.assign(document.createElement("a"), { href: url, download: `${name}.${extension}` }).click();
}

