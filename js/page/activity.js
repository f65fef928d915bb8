// The line below the picture: what is being done and for how long, the button that cancels it, and the last error.

export class Activity {
  #parts;
  #tasks = new Set();
  #timer = null;

  constructor(parts) {
    this.#parts = parts;
    parts.cancel.addEventListener("click", () => this.cancel());
  }

  cancel() {
    for (const task of this.#tasks) task.controller?.abort();
  }

  /** Runs `work(signal)`, and shows the error that it throws. */
  async run(label, work, { canCancel = false } = {}) {
    const task = { label, start: performance.now(), controller: canCancel ? new AbortController() : null };
    this.#tasks.add(task);
    this.#show();
    try {
      await work(task.controller?.signal);
    } catch (error) {
      if (error.name !== "AbortError") this.showError(error.message);
    } finally {
      this.#tasks.delete(task);
      this.#show();
    }
  }

  /** An empty message clears it. */
  showError(message) {
    this.#parts.error.textContent = message;
    this.#parts.error.hidden = message === "";
  }

  #show() {
    const { progress, status, cancel } = this.#parts;
    const tasks = [...this.#tasks];
    const task = tasks.findLast(({ controller }) => controller) ?? tasks.at(-1);
    const seconds = task ? Math.floor((performance.now() - task.start) / 1000) : 0;
    const text = task ? `${task.label}${seconds >= 2 ? ` ${seconds} s` : ""}` : "";
    if (status.textContent !== text) status.textContent = text;
    progress.hidden = !task;
    cancel.hidden = !task?.controller;
    clearTimeout(this.#timer);
    if (task) this.#timer = setTimeout(() => this.#show(), 1000);
  }
}
