import { isDark, themeColour } from "../dom";
import type { Column } from "../model/column";
import { Kind, type Study } from "../model/study";

// Okabe and Ito's, which like viridis can be told apart with any common colour blindness.
const DISTINCT = ["#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#d55e00", "#b8ad1d"];
const SHADES = 32;

export function colourOfKind(kind: Kind): string {
  return themeColour(Kind[kind].toLowerCase());
}

/** Solutions take their colour from a column, and other evaluations from their kind. */
export class Colouring {
  readonly palette: string[];
  readonly isNominal: boolean;
  readonly extent: [number, number];
  private readonly shadeOf: (value: number) => string;
  private readonly ofKinds = d3.range(Kind.Solution).map(colourOfKind);

  constructor(
    private readonly study: Study,
    readonly column: Column,
  ) {
    const [from, to] = isDark() ? [0.42, 1] : [0, 0.85];
    const shades = d3.quantize((t) => d3.interpolateViridis(from + (to - from) * t), SHADES);
    const labelCount = column.labels?.length ?? Infinity;
    this.isNominal = labelCount <= DISTINCT.length;
    this.palette = this.isNominal ? DISTINCT.slice(0, labelCount) : shades;
    this.extent = column.extent(study.front);
    const level = column.isLog ? Math.log : Number;
    const [least, most] = this.extent.map((value) => level(value));
    const place = (value: number) => ((SHADES - 1) * (level(value) - least)) / (most - least || 1);
    this.shadeOf = (value) => this.palette[this.isNominal ? value : Math.round(place(value))];
  }

  of(row: number): string {
    return this.ofKinds[this.study.kinds[row]] ?? this.shadeOf(this.column.values[row]) ?? "grey";
  }
}
