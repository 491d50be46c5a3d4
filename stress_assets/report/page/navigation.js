// The scenario, the charts' menus and the banks' pages.
//
// The menus forbid the browser to fill them in after Back, which it would do behind the charts' back. The
// reader's choices are kept in the history instead, and menu and chart are set from there together.
const main = document.querySelector("main");
const bankPage = document.querySelector("#bank-page");
const scenarioMenu = document.querySelector("#scenario");
const choices = { scenario: scenarioMenu.selectedIndex, menus: {}, tables: {}, ...history.state };
// The report may have been written anew since the history's entry, with other scenarios.
if (choices.scenario >= scenarioMenu.length) choices.scenario = scenarioMenu.selectedIndex;
let shownScenario = scenarioMenu.selectedIndex;
let shownBank = null;
let readersPlace = null;

const unpacked = [];
function edition(scenario) {
  return (unpacked[scenario] ??= unpack(document.querySelectorAll("script.packed")[scenario]).then(JSON.parse));
}

async function showScenario() {
  const scenario = choices.scenario;
  scenarioMenu.selectedIndex = scenario;
  if (scenario !== shownScenario) {
    const { sections } = await edition(scenario);
    const link = ([anchor, label]) => Object.assign(document.createElement("a"), { href: `#${anchor}`, textContent: label });
    forgetCharts(document.querySelector("#questions"));
    document.querySelector("#questions").innerHTML = sections.map(([, , html]) => html).join("");
    document.querySelector("#contents").replaceChildren(...sections.map(link));
    shownScenario = scenario;
  }
  for (const [id, label] of Object.entries(choices.menus)) {
    const menu = document.getElementById(id)?.querySelector("select.choice");
    const index = [...(menu?.options ?? [])].findIndex((option) => option.text === label);
    if (index < 0 || index === menu.selectedIndex) continue;
    menu.selectedIndex = index;
    drawnWidths.delete(menu.closest("figure"));
  }
}

function bankInAddress() {
  const id = location.hash.startsWith("#bank/") && new URLSearchParams(`id=${location.hash.slice("#bank/".length)}`).get("id");
  return directory.find((bank) => bank.hasPage && bank.id === id);
}

function returnToList() {
  const toPlace = readersPlace && ["#all-banks", readersPlace.hash].includes(location.hash);
  if (toPlace) {
    readersPlace.link.focus({ preventScroll: true });
    scrollTo(0, readersPlace.top);
  } else {
    document.getElementById(location.hash === "#all-banks" ? "banks" : location.hash.slice(1))?.scrollIntoView();
  }
}

async function showBank(from) {
  const [bank, before] = [bankInAddress(), shownBank];
  const html = bank ? (await edition(shownScenario)).pages[bank.id] : "";
  if (bank && !before) readersPlace = from;
  forgetCharts(bankPage);
  bankPage.querySelector("h2").textContent = bank?.name ?? "";
  bankPage.querySelector(".parts").innerHTML = html;
  bankPage.hidden = !bank;
  main.classList.toggle("away", Boolean(bank));
  shownBank = bank;
  if (bank && bank !== before) {
    bankPage.querySelector("h2").focus({ preventScroll: true });
    scrollTo(0, 0);
  } else if (before && !bank) {
    returnToList();
  }
}

let showing = Promise.resolve();

// Makes the page agree with the choices and the address. `from` is where the reader was until now.
function show(from = null) {
  delete document.body.dataset.drawn;
  history.replaceState(choices, "");
  showing = showing.then(showScenario).then(() => showBank(from)).then(arrangeAll).then(drawAll);
}

document.addEventListener("change", ({ target }) => {
  if (target === scenarioMenu) {
    choices.scenario = target.selectedIndex;
  } else if (target.matches("select.choice")) {
    choices.menus[target.closest("figure").id] = target.selectedOptions[0].text;
    drawnWidths.delete(target.closest("figure"));
  } else {
    return;
  }
  show();
});
addEventListener("hashchange", ({ oldURL }) => show({ hash: new URL(oldURL).hash, top: scrollY, link: document.activeElement }));
addEventListener("pageshow", () => show());
