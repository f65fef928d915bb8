// The mouse, fingers and keys on the picture.

/** A pointer that strays no further than this many pixels has clicked. */
const CLICK_SLOP = 5;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 };
const KEY_TURN = 1 / 18;
const KEY_MARKER_PIXELS = 8;

/**
 * `actions.move` takes what `Orbit.move` does. `pick` takes a place and `nudge` a step, as shares of the picture's
 * width and height; `pick` with no place means the marker's.
 */
export function listenForGestures(stage, actions) {
  const pointers = new Map();
  let pressedAt = null;  // while the press could still be a click
  const spread = () => {
    const [a, b] = pointers.values();
    return Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1);
  };

  stage.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    pressedAt = pointers.size === 1 ? pointers.get(event.pointerId) : null;
  });
  stage.addEventListener("pointermove", ({ pointerId, clientX: x, clientY: y }) => {
    const last = pointers.get(pointerId);
    if (!last || (pressedAt && Math.hypot(x - pressedAt.x, y - pressedAt.y) <= CLICK_SLOP)) return;
    pressedAt = null;
    const spreadBefore = pointers.size > 1 && spread();
    pointers.set(pointerId, { x, y });
    const height = stage.clientHeight;
    actions.move(spreadBefore ? { zoom: spread() / spreadBefore }
      : { right: (x - last.x) / height, down: (y - last.y) / height });
  });
  stage.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId) || !pressedAt) return;
    const box = stage.getBoundingClientRect();
    actions.pick([(pressedAt.x - box.left) / box.width, (pressedAt.y - box.top) / box.height]);
  });
  stage.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    actions.move({ zoom: Math.exp(-pixels / 600) });
  }, { passive: false });

  stage.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow && event.shiftKey) {
      actions.nudge([arrow[0] / stage.clientWidth, arrow[1] / stage.clientHeight].map((n) => n * KEY_MARKER_PIXELS));
    } else if (arrow) {
      actions.move({ right: arrow[0] * KEY_TURN, down: arrow[1] * KEY_TURN });
    } else if (event.key in ZOOM_KEYS) {
      actions.move({ zoom: ZOOM_KEYS[event.key] });
    } else if (event.key === "Enter") {
      actions.pick();
    } else {
      return;
    }
    event.preventDefault();
  });
}
