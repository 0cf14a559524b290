import { Refusal, read } from "./api";

const PAUSE_BETWEEN_ANALYSES = 2000;

/** A view whose data the command works out. */
export class Analysis<Data> {
  private data?: Data;
  private isOnItsWay = false;
  private nextTime = 0;
  private isStale = true;

  constructor(
    private readonly source: [path: string, query: object],
    private readonly container: HTMLElement,
    private readonly drawData: (data: Data) => void,
  ) {}

  draw(): void {
    if (this.data && !this.container.hidden) this.drawData(this.data);
  }

  expire(): void {
    this.isStale = true;
  }

  async refresh(isUrgent: boolean): Promise<void> {
    const isDue = this.isStale && !this.isOnItsWay && performance.now() >= this.nextTime;
    if (!isUrgent && !isDue) return;
    [this.isOnItsWay, this.isStale] = [true, false];
    try {
      this.data = await read<Data>(...this.source);
      this.container.ariaBusy = "false";
      this.draw();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.isStale = true; // The page's own next call will say what is wrong.
    } finally {
      this.isOnItsWay = false;
      this.nextTime = performance.now() + PAUSE_BETWEEN_ANALYSES;
    }
  }
}
