// The explanation of a pixel and the ranking, as elements. Every text goes in as a text node, and never as markup.

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A cell is a text, or a whole `td`. */
function table(headings, rows) {
  const cell = (content) => content instanceof Element ? content : element("td", {}, content);
  const heading = (text) => element("th", { scope: "col" }, text);
  const head = element("thead", {}, element("tr", {}, ...headings.map(heading)));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))));
  return element("div", { className: "table" }, element("table", {}, head, body));
}

const percent = (share) => `${Math.round(100 * share)}%`;

function swatch(color, space) {
  const made = element("span", { className: "swatch" });
  made.style.background = `color(${space === "linear" ? "srgb-linear" : "srgb"} ${color.join(" ")})`;
  return made;
}

const surfaceName = (...names) => [...new Set(names)].filter(Boolean).join(", ");

/** Hair can put thousands of fragments in one pixel. */
const MOST_ROWS = 40;

function fragmentList(title, fragments, space) {
  if (fragments.length === 0) return [element("h3", {}, title), element("p", {}, "No surface covers this pixel.")];
  const rows = fragments.slice(0, MOST_ROWS).map(({ color, object, material, coverage, alpha, share, fate }) => [
    element("td", { className: "name" }, swatch(color, space), " ", surfaceName(object, material)),
    percent(coverage), alpha.toFixed(2), percent(share), fate]);
  const rest = fragments.length > MOST_ROWS ? [element("p", {}, `${fragments.length - MOST_ROWS} more follow.`)] : [];
  return [element("h3", {}, title), table(["Surface", "Covers", "Alpha", "Share", "Fate"], rows), ...rest];
}

export function explanationElements({ pixel, technique, colorSpace, fragments, exact, findings }) {
  const right = technique === "exact" ? fragments : exact?.fragments;
  return [
    element("h2", {}, `Pixel ${pixel.join(", ")}`),
    element("ul", {}, ...findings.map((finding) => element("li", {}, finding))),
    ...(technique === "exact" ? [] : fragmentList(`${technique}, in the order drawn`, fragments, colorSpace)),
    ...(right ? fragmentList("exact, from front to back", right, colorSpace) : []),
  ];
}

/** `choose(technique)` is called when a technique's name is pressed. */
export function rankingElements({ size, techniques: [, ...others] }, choose) {
  const rows = others.sort((a, b) => a.rank - b.rank).map(({ rank, technique, score, popping, passes }) => [
    String(rank),
    element("td", {}, element("button", { type: "button", onclick: () => choose(technique) }, technique)),
    score.toFixed(2), popping.toFixed(2), String(passes)]);
  const best = others.find(({ recommendation }) => recommendation);
  return [
    element("h2", {}, "Ranking"),
    ...(best ? [element("p", { id: "recommendation" }, `Recommended: ${best.technique}. ${best.recommendation}`)] : []),
    table(["Rank", "Technique", "Score", "Popping", "Passes"], rows),
    element("p", { className: "note" }, `The score is the error against the right picture, at ${size.join("×")} ` +
      "pixels and from four sides, in 255ths. Less is better. Popping is its largest jump as the camera turns. " +
      "Press a name to see that technique."),
  ];
}
