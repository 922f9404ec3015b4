// Events for the kernel, one at a time, so that a slow kernel never builds up a backlog.

const STALL_MS = 4000;

export class Channel {
  constructor(model, onChange) {
    this.model = model;
    this.onChange = onChange;
    this.queue = [];
    this.awaited = null;
    this.stalled = false;
  }

  get busy() {
    return this.awaited !== null;
  }

  /** Queue an event. A `passing` one is dropped if another of its type follows before it is sent. */
  send(event, { passing = false } = {}) {
    const last = this.queue.at(-1);
    if (last?.passing && last.event.type === event.type) this.queue.pop();
    this.queue.push({ event, passing });
    if (!this.busy) this.sendNext();
  }

  acknowledge({ ticket }) {
    if (ticket === this.awaited) this.sendNext();
  }

  sendNext() {
    clearTimeout(this.timer);
    this.stalled = false;
    const next = this.queue.shift();
    // Random, because every view of the widget hears every acknowledgement.
    this.awaited = next ? Math.random().toString(36) : null;
    if (next) {
      this.model.send({ ...next.event, ticket: this.awaited });
      this.timer = setTimeout(() => {
        this.stalled = true;
        this.onChange();
      }, STALL_MS);
    }
    this.onChange();
  }

  dispose() {
    clearTimeout(this.timer);
  }
}
