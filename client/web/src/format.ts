export const formatCount = d3.format(",");
export const formatShare = d3.format(".0%");

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatNumber(number: number): string {
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(6)));
}

/** As result files have it, with every digit. */
export function spellNumber(number: number): string {
  const size = Math.abs(number);
  if (Object.is(number, -0)) return "-0";
  if (size === 0 || (size >= 1e-4 && size < 1e16)) return String(number);
  return number.toExponential().replace(/e(?<sign>[+-])(?<digit>\d)$/, "e$<sign>0$<digit>");
}

export function formatTick(number: number): string {
  const size = Math.abs(number);
  if (size >= 1e6 && size < 1e12) return d3.format(".9~s")(number);
  return d3.format(size >= 1e12 || (size > 0 && size < 1e-4) ? ".5~e" : ",.10~r")(number);
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.5) return `${Number(seconds.toPrecision(2))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.round(minutes / (24 * 60))} days`;
}

export function formatTime(time: number | string): string {
  return d3.timeFormat("%Y-%m-%d %H:%M:%S")(new Date(time));
}

export function shorten(text: string, length: number): string {
  const letters = Array.from(text);
  return letters.length <= length ? text : `${letters.slice(0, length - 1).join("")}…`;
}

export function asSentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
