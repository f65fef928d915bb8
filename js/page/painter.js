// Keeps the canvases up to date: with small frames while the view changes, and a sharp one once it rests.

const REST_MS = 200;
/** The size of the small frames follows the device's speed, so that each takes about this long. */
const SMALL_FRAME_MS = 90;
const FEWEST_PIXELS = 96 * 96;
const MOST_PIXELS = 1200 * 1000;

const sleep = (milliseconds) => new Promise((resolve) => { setTimeout(resolve, milliseconds); });

export class Painter {
  #stage; #view; #activity;
  #smallPixels = 200 * 200;
  #changes = 0;
  #changedAt = 0;
  #isRunning = false;
  #sharpFrame = null;

  /** `view()` gives the scene, and the options for each canvas; or null if there is nothing to draw. */
  constructor(stage, view, activity) {
    [this.#stage, this.#view, this.#activity] = [stage, view, activity];
  }

  /** Of the stage's shape, with no more pixels than that. */
  size(mostPixels = MOST_PIXELS) {
    const sides = [this.#stage.clientWidth, this.#stage.clientHeight];
    const scale = Math.min(devicePixelRatio, Math.sqrt(mostPixels / (sides[0] * sides[1])));
    return sides.map((side) => Math.max(Math.round(side * scale), 1));
  }

  redraw() {
    ++this.#changes;
    this.#changedAt = performance.now();
    this.#stage.dataset.state = "drawing";
    // Without shared memory, only ending the worker stops a frame, and loading the model again would take longer.
    if (crossOriginIsolated) this.#sharpFrame?.abort();
    if (!this.#isRunning) this.#activity.run("Drawing…", () => this.#catchUp());
  }

  async #catchUp() {
    this.#isRunning = true;
    try {
      for (let drawn = -1; drawn !== this.#changes;) {
        drawn = this.#changes;
        try {
          await this.#drawSmall();
          while (drawn === this.#changes && performance.now() < this.#changedAt + REST_MS) await sleep(10);
          this.#sharpFrame = new AbortController();
          if (drawn === this.#changes) await this.#draw(this.size(), this.#sharpFrame.signal);
        } catch (error) {
          if (drawn === this.#changes) throw error;  // The view that failed, or was given up, is no longer wanted.
        }
      }
      this.#stage.dataset.state = "sharp";
    } catch (error) {
      this.#stage.dataset.state = "failed";
      for (const canvas of this.#stage.querySelectorAll("canvas")) canvas.width = 1;
      throw error;
    } finally {
      this.#isRunning = false;
    }
  }

  async #drawSmall() {
    const start = performance.now();
    await this.#draw(this.size(this.#smallPixels));
    const factor = Math.min(Math.max(SMALL_FRAME_MS / (performance.now() - start), 0.7), 1.4);
    const [width, height] = this.size();
    this.#smallPixels = Math.max(Math.min(this.#smallPixels * factor, width * height / 4), FEWEST_PIXELS);
  }

  async #draw(size, signal) {
    const view = this.#view();
    if (view === null) return;
    const render = ({ options }) => view.scene.render({ ...options, size, signal });
    const pictures = await Promise.all(view.sides.map(render));
    if (this.#view()?.scene !== view.scene) return;
    view.sides.forEach(({ canvas }, i) => {
      [canvas.width, canvas.height] = size;
      canvas.getContext("2d").putImageData(new ImageData(pictures[i].data, ...size), 0, 0);
    });
  }
}
