// Joins the page's controls to the scene that is open.

import { Activity } from "./activity.js";
import { filesOfDrop, filesOfInput, modelsAmong } from "./chosen_files.js";
import { listenForGestures } from "./gestures.js";
import { Orbit } from "./orbit.js";
import { Painter } from "./painter.js";
import { element, explanationElements, rankingElements } from "./results.js";
import { load } from "./sheer/index.js";
import { CHOICES } from "./sheer/tables.js";

/** A ranking draws some hundreds of frames, so they are small. */
const RANKING_PIXELS = 160 * 160;

const $ = (id) => document.getElementById(id);

let files = new Map();
/** The scene, its name, its first camera, and the orbit once the user has moved that. */
let open = null;
/** As shares of the picture's width and height. */
let marker = [0.5, 0.5];

const activity = new Activity({ progress: $("progress"), status: $("status"), cancel: $("cancel"), error: $("error") });
const painter = new Painter($("stage"), view, activity);

function showWarning(line) {
  if (![...$("warnings").children].some((item) => item.textContent === line)) {
    $("warnings").append(element("li", {}, line));
  }
}

const cameraOptions = () => ({ ...open.orbit?.options(), onWarning: showWarning });

function chosenOptions() {
  const technique = $("technique").value;
  return { ...cameraOptions(), technique, aa: technique === "exact" ? null : $("aa").value };
}

function view() {
  if (open === null) return null;
  const chosen = chosenOptions();
  if (chosen.technique === "exact") return { scene: open.scene, sides: [{ canvas: $("right"), options: chosen }] };
  // The real-time techniques cast no shadows, so beside one of them the right picture has none either.
  const right = { ...cameraOptions(), technique: "exact", light: "fast" };
  return { scene: open.scene, sides: [{ canvas: $("left"), options: chosen }, { canvas: $("right"), options: right }] };
}

function showSection(id, elements) {
  $(id).replaceChildren(...elements);
  $(id).hidden = elements.length === 0;
}

function viewChanged() {
  if (open === null) return;
  open.explaining = null;
  $("marker").hidden = true;
  showSection("explanation", []);
  if ($("stage").dataset.state === "failed") activity.showError("");
  painter.redraw();
}

function techniqueChanged() {
  const isExact = $("technique").value === "exact";
  for (const id of ["left", "divider", "left-name", "right-name"]) $(id).hidden = isExact;
  $("wipe").disabled = $("aa").disabled = isExact;
  $("left-name").textContent = $("technique").value;
  viewChanged();
}

function summaryOf({ triangles, splats, vertices, blendMaterials, maskMaterials }) {
  const counts = [[triangles, "triangle"], [splats, "splat"], [triangles + splats > 0 ? 0 : vertices, "point"],
    [blendMaterials, "blended material"], [maskMaterials, "cut-out material"]];
  return counts.filter(([count]) => count > 0)
    .map(([count, noun]) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`).join(", ");
}

/** The model that was open stays, unless the new one loads. */
async function openModel(name, signal) {
  const others = new Map([...files].filter(([path]) => path !== name));
  const scene = await load(files.get(name), { name, files: others, signal, onWarning: () => {} });
  const camera = await scene.camera({ size: painter.size(), signal }).catch((error) => {
    scene.dispose();
    throw error;
  });
  open?.scene.dispose();
  open = { scene, name, camera, orbit: null };
  $("name").textContent = name;
  $("summary").textContent = summaryOf(scene.info);
  $("warnings").replaceChildren();
  scene.info.warnings.forEach(showWarning);
  $("controls").disabled = false;
  showSection("ranking", []);
  viewChanged();
}

function startOpening(work) {
  activity.cancel();
  activity.showError("");
  activity.run("Loading…", work, { canCancel: true });
}

/** `getFiles(signal)` is called at once. */
function openFiles(getFiles) {
  startOpening(async (signal) => {
    const chosen = await getFiles(signal);
    const models = modelsAmong(chosen);
    signal.throwIfAborted();
    files = chosen;
    $("model").replaceChildren(...models.map((path) => new Option(path, path)));
    $("model-choice").hidden = models.length === 1;
    await openModel(models[0], signal);
  });
}

function openOwnFiles(getFiles) {
  $("example").value = "";
  openFiles(getFiles);
}

function openExample() {
  const name = $("example").value;
  openFiles(async (signal) => {
    const response = await fetch(`examples/${name}`, { signal }).catch(() => null);
    signal.throwIfAborted();
    if (!response?.ok) throw new Error(`The example ${name} could not be fetched.`);
    return new Map([[name, await response.blob()]]);
  });
}

function placeMarker(place) {
  marker = place.map((share) => Math.min(Math.max(share, 0), 1));
  Object.assign($("marker").style, { left: `${100 * marker[0]}%`, top: `${100 * marker[1]}%` });
  $("marker").hidden = false;
}

function explainPixel(place = marker) {
  placeMarker(place);
  const size = painter.size();
  const [x, y] = marker.map((share, i) => Math.min(Math.floor(share * size[i]), size[i] - 1));
  const asked = open.explaining = {};
  activity.run("Explaining the pixel…", async () => {
    const explanation = await open.scene.explain(x, y, { ...chosenOptions(), size });
    if (open.explaining === asked) showSection("explanation", explanationElements(explanation));
  });
}

async function rank() {
  const choose = (technique) => {
    $("technique").value = technique;
    techniqueChanged();
    $("stage").scrollIntoView({ block: "nearest" });
  };
  const ranked = open;
  if (ranked.isRanking) return;
  ranked.isRanking = true;
  await activity.run("Ranking the techniques…", async (signal) => {
    const options = { ...cameraOptions(), aa: $("aa").value, size: painter.size(RANKING_PIXELS), signal };
    const comparison = await ranked.scene.compare(options);
    if (open !== ranked) return;
    showSection("ranking", rankingElements(comparison, choose));
    $("ranking").scrollIntoView({ block: "nearest" });
  }, { canCancel: true });
  ranked.isRanking = false;
}

function save() {
  const options = chosenOptions();
  const stem = open.name.split("/").at(-1).replace(/\.[^.]*$/, "");
  activity.run("Saving…", async (signal) => {
    const bytes = await open.scene.encode({ ...options, size: painter.size(), signal });
    const href = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
    const download = options.technique === "exact" ? `${stem}.png` : `${stem}-${options.technique}.png`;
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }, { canCancel: true });
}

function listenForFiles() {
  for (const [button, input] of [["choose-files", $("files")], ["choose-folder", $("folder")]]) {
    $(button).addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      if (input.files.length > 0) openOwnFiles(() => filesOfInput(input.files));
      input.value = "";  // Or the same file could not be chosen again after an edit.
    });
  }
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openOwnFiles(() => filesOfDrop(event.dataTransfer));
    });
  }
  $("example").addEventListener("change", openExample);
  $("model").addEventListener("change", () => startOpening((signal) => openModel($("model").value, signal)));
}

function listenForControls() {
  $("technique").append(...CHOICES.technique.map((name) => new Option(name)));
  $("aa").append(...CHOICES.aa.map((name) => new Option(name, name, name === "msaa4", name === "msaa4")));
  $("technique").addEventListener("change", techniqueChanged);
  $("aa").addEventListener("change", viewChanged);
  const wipe = () => $("stage").style.setProperty("--wipe", `${$("wipe").value}%`);
  $("wipe").addEventListener("input", wipe);
  wipe();
  $("rank").addEventListener("click", rank);
  $("save").addEventListener("click", save);
  $("reset").addEventListener("click", () => {
    open.orbit = null;
    viewChanged();
  });
  listenForGestures($("stage"), {
    move(movement) {
      if (open === null) return;
      (open.orbit ??= new Orbit(open.camera)).move(movement);
      viewChanged();
    },
    pick: (place) => open && explainPixel(place),
    nudge: (step) => open && placeMarker(marker.map((share, i) => share + step[i])),
  });
  new ResizeObserver(viewChanged).observe($("stage"));
}

listenForFiles();
listenForControls();
$("example").selectedIndex = 1;
openExample();
