// A camera that turns about its target.

const UP_AXES = { "x": [1, 0, 0], "y": [0, 1, 0], "z": [0, 0, 1], "-y": [0, -1, 0] };
/** Straight down, the up axis would no longer say which way the picture stands. */
const STEEPEST = 89.5 * Math.PI / 180;
/** Beyond this, positions in floats get too coarse to steer. */
const MOST_ZOOM = 1e3;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export class Orbit {
  #start; #up; #front; #side; #distance; #azimuth; #elevation;
  #zoom = 1;

  /** `start` is what `Scene.camera` gives. */
  constructor(start) {
    this.#start = start;
    this.#up = UP_AXES[start.up];
    this.#front = start.up === "z" ? [0, -1, 0] : [0, 0, 1];
    this.#side = cross(this.#up, this.#front);
    const offset = start.position.map((value, i) => value - start.target[i]);
    const [ahead, aside] = [dot(offset, this.#front), dot(offset, this.#side)];
    this.#distance = Math.hypot(...offset);
    this.#azimuth = Math.atan2(aside, ahead);
    this.#elevation = Math.atan2(dot(offset, this.#up), Math.hypot(ahead, aside));
  }

  /** A drag as long as the picture is high, which is 1, makes half a turn. */
  move({ right = 0, down = 0, zoom = 1 }) {
    this.#azimuth -= right * Math.PI;
    this.#elevation = clamp(this.#elevation + down * Math.PI, -STEEPEST, STEEPEST);
    this.#zoom = clamp(this.#zoom * zoom, 1 / MOST_ZOOM, MOST_ZOOM);
  }

  /** The options that draw this view. */
  options() {
    const { target, fov, orthographic } = this.#start;
    const level = (i) => this.#front[i] * Math.cos(this.#azimuth) + this.#side[i] * Math.sin(this.#azimuth);
    const outwards = (i) => level(i) * Math.cos(this.#elevation) + this.#up[i] * Math.sin(this.#elevation);
    const position = target.map((value, i) => value + outwards(i) * this.#distance / this.#zoom);
    return { position, target, fov, orthographic };
  }
}
