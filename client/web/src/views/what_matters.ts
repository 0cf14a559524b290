import { drawSlice, extentOfSlices, sampleForSlices } from "../charts/slice";
import { Surface } from "../charts/surface";
import type { Effect, ExplanationData } from "../data";
import { element, fillTexts, make, setText, show } from "../dom";
import { formatShare } from "../format";
import type { Column } from "../model/column";
import type { Study } from "../model/study";

const MOST_BARS = 12;
const MOST_SLICES = 4;
const LEAST_SHARE_FOR_A_SLICE = 0.02;

function barOf({ variable, importance }: Effect): HTMLElement[] {
  const bar = make("span", { className: "bar" });
  bar.style.setProperty("--share", String(importance));
  const share = importance > 0 && importance < 0.005 ? "<1%" : formatShare(importance);
  return [make("span", { title: variable }, variable), bar, make("span", {}, share)];
}

class ObjectiveCard {
  private readonly trust = make("p");
  private readonly bars = make("div", { className: "bars" });
  private readonly sentences = make("ul");
  private readonly slices = d3
    .range(MOST_SLICES)
    .map(() => new Surface(make("div", { className: "chart" })));

  constructor(private readonly objective: Column) {
    const charts = make("div", { className: "slices" }, ...this.slices.map((one) => one.container));
    const findings = make(
      "div",
      { className: "findings" },
      make("div", {}, this.bars, this.sentences),
      charts,
    );
    const title = make("h2", {}, `What moves ${objective.caption}`);
    element("objectives").append(make("section", {}, title, this.trust, findings));
  }

  draw(study: Study, { trust, effects, sentences }: ExplanationData["objectives"][number]): void {
    setText(this.trust, trust);
    this.bars.replaceChildren(...effects.slice(0, MOST_BARS).flatMap(barOf));
    fillTexts(this.sentences, "li", sentences);
    const sliced = effects
      .filter(({ importance }) => importance >= LEAST_SHARE_FOR_A_SLICE)
      .slice(0, MOST_SLICES);
    this.slices.forEach(({ container }, i) => {
      container.hidden = i >= sliced.length;
    });
    const sample = sampleForSlices(study);
    const extent = extentOfSlices(this.objective, sample, sliced);
    sliced.forEach((effect, i) => {
      const variable = study.variables.find(({ name }) => name === effect.variable);
      if (variable) drawSlice(this.slices[i], [variable, this.objective], effect, sample, extent);
    });
  }
}

export class WhatMatters {
  private readonly cards: ObjectiveCard[];

  constructor(private readonly study: Study) {
    this.cards = study.objectives.map((objective) => new ObjectiveCard(objective));
  }

  draw({ objectives, front, caveats }: ExplanationData): void {
    fillTexts(element("front-sentences"), "li", front);
    show("no-pattern", front.length === 0);
    show(
      "how-to-read",
      objectives.some(({ effects }) => effects.length > 0),
    );
    setText("explanation-caveats", caveats.join(" "));
    this.cards.forEach((card, j) => {
      card.draw(this.study, objectives[j]);
    });
  }
}
