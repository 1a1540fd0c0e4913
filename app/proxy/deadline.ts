/** The time at which the proxy closes a client's connection. It is checked a few times a second. */
export class Deadline {
  readonly #idleTime: number;
  #time = 0;
  #movesWithTraffic = true;

  /** All times are in milliseconds. */
  constructor(idleTime: number) {
    this.#idleTime = idleTime;
    this.noteTraffic();
  }

  isPast(now: number): boolean {
    return now > this.#time;
  }

  noteTraffic(): void {
    if (this.#movesWithTraffic) this.#time = performance.now() + this.#idleTime;
  }

  /** From now on, the deadline passes once neither side has sent anything for the idle time. */
  whenIdle(): void {
    this.#movesWithTraffic = true;
    this.noteTraffic();
  }

  /** Sets the deadline to `time` from now, whatever is sent meanwhile. */
  after(time: number): void {
    this.#movesWithTraffic = false;
    this.#time = performance.now() + time;
  }

  never(): void {
    this.after(Infinity);
  }
}
