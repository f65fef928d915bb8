#pragma once

#include <string_view>
#include <utility>

/// The parts of the report that are the same on every page.
namespace sheer::inspect {

inline constexpr std::pair<std::string_view, std::string_view> kReportColumns[] = {
    {"Error", "How far the picture below is from the reference. The next four are its causes."},
    {"Order", "Layers that are out of order, merged or dropped."},
    {"Edges", "Too few samples on the edges of triangles."},
    {"Coverage", "Alpha that was turned into all or nothing."},
    {"Glass", "Refraction, which none has, and the tint where the technique has no room for one."},
    {"Four sides", "Order, edges and coverage together, over four views a quarter turn apart."},
    {"Popping", "The largest jump of the error found between two views a quarter of a degree apart."},
    {"Passes", "Over the translucent triangles or the whole screen."},
    {"Bytes", "For each pixel, beyond the picture and its depth."},
    {"Fragments", "How many are shaded for one frame."},
};

inline constexpr std::string_view kReportStyle = R"css(
:root { color-scheme: light dark; --ink: #1c2128; --faint: #5b6672; --paper: #fff; --line: #d5dae0; --accent: #0b62d6; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e3e8ee; --faint: #9aa5b1; --paper: #14181d; --line: #39424c; --accent: #6cb0ff; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1560px; padding: 24px; font: 15px/1.45 system-ui, sans-serif;
       color: var(--ink); background: var(--paper); }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 19px; }
p { margin: 4px 0 12px; color: var(--faint); }
a { color: var(--accent); }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 16px; }
th, td { padding: 4px 24px 4px 0; text-align: right; border-bottom: 1px solid var(--line); }
th:nth-child(-n+3), td:nth-child(-n+3) { text-align: left; }
.table { overflow-x: auto; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 12px; margin: 0 0 12px; color: var(--faint); }
dd { margin: 0; }
dt, #recommendation { color: var(--ink); }
code, #command { display: block; margin-bottom: 12px; font: 13px/1.4 monospace; overflow-wrap: anywhere; user-select: all; }
html { scroll-padding-top: var(--bar, 120px); }
:focus-visible { outline: 3px solid var(--accent); }
nav { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 6px 20px; align-items: center;
      padding: 10px 0; background: var(--paper); border-bottom: 1px solid var(--line); }
nav label, figcaption { display: flex; gap: 8px; align-items: center; }
#magnification { min-width: 3.5em; }
#pixel, #hint, figcaption { color: var(--faint); }
#hint, #command { flex: 0 0 100%; margin: 0; }
#command:empty { display: none; }
button, select { font: inherit; }
section { padding-top: 24px; }
.panes { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(260px, 100%), 1fr)); gap: 12px; }
figure { margin: 0; min-width: 0; }
figcaption { min-height: 30px; white-space: nowrap; }
figcaption input { flex: 1; min-width: 0; }
.pane { position: relative; overflow: hidden; aspect-ratio: var(--aspect); max-height: 80vh; width: 100%;
        outline: 1px solid var(--line); cursor: grab; user-select: none; touch-action: pan-y; }
.magnified .pane { touch-action: none; }
.layer { position: absolute; inset: 0; background: var(--backdrop); }
.layer img { position: absolute; left: 0; top: 0; width: 100%; pointer-events: none; image-rendering: pixelated; }
.shrunk .layer img { image-rendering: auto; }
.wiped { clip-path: inset(0 0 0 var(--wipe, 100%)); }
.handle { position: absolute; top: 0; bottom: 0; left: var(--wipe, 100%); width: 1px; background: #fff;
          outline: 1px solid #0007; }
.ramp { flex: 1; height: 10px; background: var(--ramp) left / 200%; }
.ramp + .ramp { background-position: right; }
body { --backdrop: repeating-conic-gradient(#8d9399 0 25%, #70767c 0 50%) 0 0 / 16px 16px; }
body[data-backdrop=black] { --backdrop: #000; }
body[data-backdrop=white] { --backdrop: #fff; }
)css";

inline constexpr std::string_view kReportControls = R"html(
<nav>
<label>Zoom <input id="zoom" autocomplete="off" type="range" min="0" max="1" step="any" value="0"><output id="magnification"></output></label>
<button id="fit" type="button">Fit</button>
<label>Behind <select id="backdrop" autocomplete="off"><option>checks</option><option>black</option><option>white</option></select></label>
<output id="pixel"></output>
<span id="hint">Drag or use the arrow keys to move; double-click, + and -, or Ctrl and the wheel, to zoom.
Click a pixel, or press Enter for the middle one, to ask why.</span>
<output id="command"></output>
</nav>
)html";

inline constexpr std::string_view kReportScript = R"js(
"use strict";
const element = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const width = Number(document.body.dataset.width), height = Number(document.body.dataset.height);
const panes = [...document.querySelectorAll(".pane")];
const largestScale = 96;  // screen pixels for one of the picture's

// `zoom` runs from 0, the whole picture, to 1. (x, y) is the point of the picture in the middle of each pane.
const view = { zoom: 0, x: width / 2, y: height / 2 };

function fittedScale() {
  const box = panes[0].getBoundingClientRect();
  return Math.min(box.width / width, box.height / height);
}

function scale() {
  return fittedScale() * Math.max(1, largestScale / fittedScale()) ** view.zoom;
}

function show() {
  const box = panes[0].getBoundingClientRect(), times = scale();
  const keptInside = (middle, side, room) => {
    const half = Math.min(side, room / times) / 2;
    return clamp(middle, half, side - half);
  };
  view.x = keptInside(view.x, width, box.width);
  view.y = keptInside(view.y, height, box.height);
  for (const image of document.querySelectorAll(".layer img")) {
    image.style.width = `${width * times}px`;
    image.style.left = `${box.width / 2 - view.x * times}px`;
    image.style.top = `${box.height / 2 - view.y * times}px`;
  }
  document.body.classList.toggle("shrunk", times * devicePixelRatio < 1);
  document.body.classList.toggle("magnified", view.zoom > 0);
  element("zoom").value = view.zoom;
  element("magnification").textContent = `${Number(times.toPrecision(2))}\u00d7`;
}

function pointUnder(event) {
  const box = event.currentTarget.getBoundingClientRect();
  return { x: view.x + (event.clientX - box.left - box.width / 2) / scale(),
           y: view.y + (event.clientY - box.top - box.height / 2) / scale() };
}

function zoomAt(event, step) {
  const before = pointUnder(event);
  view.zoom = clamp(view.zoom + step, 0, 1);
  const after = pointUnder(event);
  view.x += before.x - after.x;
  view.y += before.y - after.y;
  show();
}

function pixelUnder(event) {
  const point = pointUnder(event), x = Math.floor(point.x), y = Math.floor(point.y);
  return x < 0 || y < 0 || x >= width || y >= height ? "" : `${x},${y}`;
}

// On a click, so that the command stays while the pointer goes to copy it.
function offerCommand(pane, pixel) {
  if (pixel) element("command").textContent = `${pane.closest("section").dataset.command} --pixel ${pixel}`;
}

function pressKey(event) {
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const step = { "+": 0.125, "=": 0.125, "-": -0.125 }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (move && view.zoom > 0) {
    view.x += move[0] * Math.max(1, 32 / scale());
    view.y += move[1] * Math.max(1, 32 / scale());
  } else if (step) {
    view.zoom = clamp(view.zoom + step, 0, 1);
  } else if (event.key === "Enter") {
    offerCommand(event.currentTarget, `${Math.floor(view.x)},${Math.floor(view.y)}`);
  } else {
    return;
  }
  event.preventDefault();
  show();
}

for (const pane of panes) {
  let grabbed = null;
  pane.addEventListener("pointerdown", (event) => {
    grabbed = pointUnder(event);
    if (event.isTrusted) pane.setPointerCapture(event.pointerId);
  });
  pane.addEventListener("pointermove", (event) => {
    if (grabbed && event.buttons) {
      const now = pointUnder(event);
      view.x += grabbed.x - now.x;
      view.y += grabbed.y - now.y;
      show();
    }
    element("pixel").textContent = pixelUnder(event);
  });
  pane.addEventListener("click", (event) => offerCommand(pane, pixelUnder(event)));
  pane.addEventListener("keydown", pressKey);
  pane.addEventListener("pointerup", () => { grabbed = null; });
  pane.addEventListener("dblclick", (event) => zoomAt(event, event.shiftKey ? -0.25 : 0.25));
  pane.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomAt(event, -clamp(event.deltaY, -50, 50) / 600);
  }, { passive: false });
}

for (const slider of document.querySelectorAll(".wipe")) {
  const wipe = () => slider.closest("figure").style.setProperty("--wipe", `${slider.value}%`);
  slider.addEventListener("input", wipe);
  addEventListener("pageshow", wipe);
}

// The right picture is in the page once.
for (const copy of document.querySelectorAll("img.exact")) copy.src = element("exact-picture").src;
element("zoom").addEventListener("input", (event) => { view.zoom = Number(event.target.value); show(); });
element("fit").addEventListener("click", () => { view.zoom = 0; show(); });
element("backdrop").addEventListener("input", (event) => { document.body.dataset.backdrop = event.target.value; });
addEventListener("resize", show);
// After Back, a browser may have put old values into the controls.
addEventListener("pageshow", () => { document.body.dataset.backdrop = element("backdrop").value; show(); });
const bar = document.querySelector("nav");
const keepClearOfBar = () => document.documentElement.style.setProperty("--bar", `${bar.offsetHeight + 8}px`);
new ResizeObserver(keepClearOfBar).observe(bar);
keepClearOfBar();
document.addEventListener("focusin", ({ target }) => {
  const hidden = target.getBoundingClientRect().top < bar.getBoundingClientRect().bottom;
  if (hidden && target.closest("section") && target.matches(":focus-visible")) target.scrollIntoView();
});
show();
)js";

}  // namespace sheer::inspect
