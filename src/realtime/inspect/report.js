// The script of the page that `sheer compare` writes. All its panes show the same part of their pictures.
"use strict";

const element = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const width = Number(document.body.dataset.width), height = Number(document.body.dataset.height);
const panes = all(".pane");

// A scale is how many screen pixels one of the picture's takes.
const largestScale = 96, scaleOfWorstPixel = 16;
const smallestMark = 9, longestClick = 5;  // in screen pixels

// `zoom` runs from 0, the whole picture, to 1. (x, y) is the point of the picture in the middle of each pane.
const view = { zoom: 0, x: width / 2, y: height / 2 };
let chosenPixel = null;

// ---- The view

function fittedScale() {
  const box = panes[0].getBoundingClientRect();
  return Math.min(box.width / width, box.height / height);
}

const zoomRange = () => Math.max(2, largestScale / fittedScale());
const scale = () => fittedScale() * zoomRange() ** view.zoom;
const zoomStepFor = (factor) => Math.log(factor) / Math.log(zoomRange());

function show() {
  const box = panes[0].getBoundingClientRect(), times = scale();
  const keptInside = (middle, side, room) => {
    const half = Math.min(side, room / times) / 2;
    return clamp(middle, half, side - half);
  };
  view.x = keptInside(view.x, width, box.width);
  view.y = keptInside(view.y, height, box.height);
  // Puts a point of the picture, less a margin in screen pixels, at an element's top left.
  const placeAt = (x, y, margin) => ({ left: `${box.width / 2 + (x - view.x) * times - margin}px`,
                                       top: `${box.height / 2 + (y - view.y) * times - margin}px` });
  for (const image of all(".layer img")) Object.assign(image.style, placeAt(0, 0, 0), { width: `${width * times}px` });
  const side = Math.max(times, smallestMark);
  for (const mark of chosenPixel ? all(".mark") : []) {
    mark.hidden = false;
    Object.assign(mark.style, placeAt(chosenPixel.x + 0.5, chosenPixel.y + 0.5, side / 2),
                  { width: `${side}px`, height: `${side}px` });
  }
  document.body.classList.toggle("shrunk", times * devicePixelRatio < 1);
  document.body.classList.toggle("magnified", view.zoom > 0);
  element("zoom").value = view.zoom;
  element("magnification").textContent = `${Number(times.toPrecision(2))}\u00d7`;
}

// `place` is an event, or anything else with `clientX` and `clientY`.
function pointUnder(pane, place) {
  const box = pane.getBoundingClientRect();
  return { x: view.x + (place.clientX - box.left - box.width / 2) / scale(),
           y: view.y + (place.clientY - box.top - box.height / 2) / scale() };
}

function pixelUnder(pane, place) {
  const point = pointUnder(pane, place), x = Math.floor(point.x), y = Math.floor(point.y);
  return x < 0 || y < 0 || x >= width || y >= height ? null : { x, y };
}

// Zooms by a step, and brings the point of the picture that was under `from` to `to`.
function moveView(pane, from, to, zoomStep) {
  const before = pointUnder(pane, from);
  view.zoom = clamp(view.zoom + zoomStep, 0, 1);
  const after = pointUnder(pane, to);
  view.x += before.x - after.x;
  view.y += before.y - after.y;
  show();
}

// ---- The chosen pixel, and its command

function choose(section, pixel) {
  if (!pixel) return;
  chosenPixel = pixel;
  const command = element("command");
  command.value = `${section.dataset.command} --pixel ${pixel.x},${pixel.y}`;
  command.scrollLeft = command.scrollWidth;  // its end is what differs
  element("copy").disabled = false;
  element("copy").textContent = "Copy";
  show();
}

function goToWorstPixel(section) {
  const [x, y] = section.dataset.worst.split(",").map(Number);
  const zoom = clamp(zoomStepFor(scaleOfWorstPixel / fittedScale()), 0, 1);
  Object.assign(view, { zoom, x: x + 0.5, y: y + 0.5 });
  choose(section, { x, y });
  section.querySelector(".pane").focus();
}

// The newer navigator.clipboard is missing where the page is served over plain HTTP.
function copyCommand() {
  const focused = document.activeElement;
  element("command").focus();
  element("command").select();
  if (document.execCommand("copy")) element("copy").textContent = "Copied";
  focused.focus({ preventScroll: true });
}

// ---- Keys

function pressKey(event) {
  const section = event.currentTarget.closest("section");
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const step = { "+": 0.125, "=": 0.125, "-": -0.125 }[event.key];
  const middle = { x: Math.floor(view.x), y: Math.floor(view.y) };
  if (event.ctrlKey || event.metaKey || event.altKey) {
    if (event.key !== "c" || event.altKey || !chosenPixel) return;
    copyCommand();
  } else if (move && event.shiftKey) {
    const from = chosenPixel || middle;
    const pixel = { x: clamp(from.x + move[0], 0, width - 1), y: clamp(from.y + move[1], 0, height - 1) };
    Object.assign(view, { x: pixel.x + 0.5, y: pixel.y + 0.5 });
    choose(section, pixel);
  } else if (move && view.zoom > 0) {
    view.x += move[0] * Math.max(1, 32 / scale());
    view.y += move[1] * Math.max(1, 32 / scale());
  } else if (step) {
    view.zoom = clamp(view.zoom + step, 0, 1);
  } else if (event.key === "Enter") {
    choose(section, middle);
  } else {
    return;
  }
  event.preventDefault();
  show();
}

// ---- The mouse and fingers

// Where one or two pointers are, on average, and how far apart.
function gripOf(pointers) {
  const [a, b = a] = pointers.values();
  return { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2,
           spread: Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) };
}

function listenToPointers(pane) {
  const pointers = new Map();  // the last event of each that is down
  let start = null, isDrag = false;

  pane.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, event);
    pane.setPointerCapture(event.pointerId);
    start = event;
    isDrag = pointers.size > 1;
  });
  pane.addEventListener("pointermove", (event) => {
    if (pointers.has(event.pointerId)) {
      isDrag = isDrag || Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > longestClick;
      if (!isDrag) return;
      const before = gripOf(pointers), after = gripOf(pointers.set(event.pointerId, event));
      const isPinch = before.spread > 0 && after.spread > 0;
      moveView(pane, before, after, isPinch ? zoomStepFor(after.spread / before.spread) : 0);
    }
    const pixel = pixelUnder(pane, event);
    element("pixel").textContent = pixel ? `${pixel.x},${pixel.y}` : "";
  });
  const release = (event) => pointers.delete(event.pointerId);
  pane.addEventListener("pointerup", release);
  pane.addEventListener("pointercancel", release);
  pane.addEventListener("click", (event) => {
    if (!isDrag) choose(pane.closest("section"), pixelUnder(pane, event));
  });
  pane.addEventListener("dblclick", (event) => moveView(pane, event, event, event.shiftKey ? -0.25 : 0.25));
  pane.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    moveView(pane, event, event, -clamp(event.deltaY, -50, 50) / 600);
  }, { passive: false });
  // One finger scrolls the page until the pictures are magnified. Two are a pinch, which the browser must not take.
  pane.addEventListener("touchmove", (event) => {
    if (event.touches.length > 1 && event.cancelable) event.preventDefault();
  }, { passive: false });
}

// ---- The start

for (const pane of panes) {
  pane.append(Object.assign(document.createElement("div"), { className: "mark", hidden: true }));
  pane.addEventListener("keydown", pressKey);
  listenToPointers(pane);
}
for (const slider of all(".wipe")) {
  const wipe = () => slider.closest("figure").style.setProperty("--wipe", `${slider.value}%`);
  slider.addEventListener("input", wipe);
  addEventListener("pageshow", wipe);
}
for (const button of all(".worst")) button.addEventListener("click", () => goToWorstPixel(element(button.value)));

// The right picture is in the page once.
for (const copy of all("img.exact")) copy.src = element("exact-picture").src;

element("zoom").addEventListener("input", (event) => { view.zoom = Number(event.target.value); show(); });
element("fit").addEventListener("click", () => { view.zoom = 0; show(); });
element("backdrop").addEventListener("input", (event) => { document.body.dataset.backdrop = event.target.value; });
element("copy").addEventListener("click", copyCommand);
addEventListener("resize", show);
// After Back, a browser may have put old values into the controls.
addEventListener("pageshow", () => { document.body.dataset.backdrop = element("backdrop").value; show(); });
// A browser scrolls to what takes the focus only if that is out of the window, and the bar hides some of the window.
document.addEventListener("focusin", ({ target }) => {
  const isHidden = target.getBoundingClientRect().top < document.querySelector("nav").getBoundingClientRect().bottom;
  if (isHidden && target.closest("section") && target.matches(":focus-visible")) target.scrollIntoView();
});
show();
