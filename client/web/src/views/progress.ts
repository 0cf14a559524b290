import { drawCurve, type Quantity } from "../charts/curve";
import { type Point, Surface } from "../charts/surface";
import type { Checkpoint, ProgressData } from "../data";
import { element, fillMenu, setText, show } from "../dom";
import type { Study } from "../model/study";

type Measure = Quantity & { of: (checkpoint: Checkpoint) => number };

const VERDICTS: Record<ProgressData["outlook"], string> = {
  early: "It is too early to say.",
  improving: "Probably: the front is still improving.",
  slowing: "Perhaps: the gains have become small.",
  level: "Probably not: the front has levelled off.",
  exact: "No: the front is exact.",
};

const TIME_UNITS: [string, number][] = [
  ["days", 86_400],
  ["hours", 3600],
  ["minutes", 60],
];

/** How the front has grown, and whether more budget is worth it. */
export class Progress {
  private readonly byEvaluations = new Surface(element("convergence"));
  private readonly byTime = new Surface(element("convergence-by-time"));
  private chosenTitle = "";

  constructor(private readonly study: Study) {}

  draw(data: ProgressData): void {
    const { convergence } = data;
    setText("verdict", VERDICTS[data.outlook]);
    setText("evidence", data.evidence);
    show("single-measurements", this.study.isNoisy);
    show("convergence-card", convergence.length > 1);
    if (convergence.length <= 1) return;
    const measures = this.measuresOf(convergence[convergence.length - 1]);
    const measure = measures.find(({ title }) => title === this.chosenTitle) ?? measures[0];
    fillMenu("measure", measures, measure, ({ title }) => {
      this.chosenTitle = title;
      this.draw(data);
    });
    const timed = convergence.filter(({ seconds }) => seconds !== null);
    show("convergence-by-time", timed.length > 1);
    const spent = convergence.map((point): Point => [point.evaluations, measure.of(point)]);
    drawCurve(this.byEvaluations, { title: "evaluations", isWhole: true }, measure, spent);
    if (timed.length <= 1) return;
    const whole = Number(timed[timed.length - 1].seconds);
    const [unit, size] = TIME_UNITS.find((one) => whole >= 3 * one[1]) ?? ["seconds", 1];
    const passed = timed.map((point): Point => [Number(point.seconds) / size, measure.of(point)]);
    drawCurve(this.byTime, { title: `${unit} since the first evaluation began` }, measure, passed);
  }

  private measuresOf(last: Checkpoint): Measure[] {
    const { objectives } = this.study;
    const measures = objectives.map(
      ({ caption, role }, j): Measure => ({
        title: `best ${caption}`,
        of: ({ best }) => (role === "maximize" ? -best[j] : best[j]),
      }),
    );
    measures.push({ title: "front size", of: ({ frontSize }) => frontSize, isWhole: true });
    if (objectives.length > 1 && last.frontSize > 1 && last.hypervolume > 0) {
      const of = ({ hypervolume }: Checkpoint) => hypervolume / last.hypervolume;
      measures.unshift({ title: "hypervolume", of, format: d3.format("~%") });
    }
    return measures;
  }
}
