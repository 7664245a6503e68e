"use strict";
// The page is whole without this script. It adds the filter, the choice of theme
// and a shorter list of runs, and opens what a link or a printer needs.
const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));
const byId = id => document.getElementById(id);
const box = byId("filter"), timeline = byId("timeline"), items = all(".item");
let texts;

// An item also answers to the heading of its file, and a run to its whole id.
function textOf(item) {
  const group = item.closest(".group");
  return [group ? group.firstElementChild.textContent : "", item.textContent, item.dataset.run].join(" ").toLowerCase();
}

function filter() {
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean), active = words.length > 0;
  texts = texts || items.map(textOf);
  items.forEach((item, i) => { item.hidden = !words.every(word => texts[i].includes(word)); });
  for (const part of all("section, .group")) {
    part.hidden = active && !part.querySelector(".item:not([hidden])");
  }
  document.body.classList.toggle("filtered", active);
  const found = items.filter(item => !item.hidden).length;
  byId("matches").textContent = !active ? "" : found === 1 ? "1 match" : (found || "No") + " matches";
}

function showAllRuns() {
  timeline.classList.remove("brief");
  if (byId("all-runs")) byId("all-runs").remove();
}

function reveal(hash) {
  const target = byId(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) {
    box.value = "";
    filter();
  }
  if (target.tagName === "TR" && !target.offsetParent) showAllRuns();
  if (target.tagName === "DETAILS") target.open = true;
  target.scrollIntoView();
}

if (timeline && timeline.querySelectorAll("tbody tr").length > 20) {
  const button = Object.assign(document.createElement("button"), { id: "all-runs", textContent: "Show older runs", onclick: showAllRuns });
  timeline.classList.add("brief");
  timeline.append(button);
}

const isDark = () => (document.documentElement.dataset.theme || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
const nameTheme = () => { byId("theme").textContent = isDark() ? "Light" : "Dark"; };
byId("theme").addEventListener("click", () => {
  document.documentElement.dataset.theme = isDark() ? "light" : "dark";
  nameTheme();
});

let opened = [];
addEventListener("beforeprint", () => (opened = all("details:not([open])")).forEach(details => { details.open = true; }));
addEventListener("afterprint", () => opened.forEach(details => { details.open = false; }));
addEventListener("hashchange", () => reveal(location.hash));
// A link to where the page already is changes no hash.
addEventListener("click", event => {
  const link = event.target.closest("a[href]");
  if (link && link.getAttribute("href") === location.hash) reveal(location.hash);
});
box.addEventListener("input", filter);
byId("tools").hidden = false;
nameTheme();
reveal(location.hash);
