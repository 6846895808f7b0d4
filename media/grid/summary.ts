import type { ColumnSummary, Statistic } from "../../extension/kernels/tableQuery";
import { element } from "../views/element";
import { count, counted } from "./labels";

const statisticNames: [Statistic, string][] = [
  ["minimum", "Minimum"],
  ["lowerQuartile", "Lower quartile"],
  ["median", "Median"],
  ["upperQuartile", "Upper quartile"],
  ["maximum", "Maximum"],
  ["mean", "Mean"],
  ["deviation", "Standard deviation"],
];

function drawHistogram(counts: number[]): HTMLElement {
  const tallest = Math.max(...counts);
  const bars = counts.map((height) => {
    const bar = element("div", { title: counted(height, "row") });
    bar.style.height = height ? `max(1px, ${(100 * height) / tallest}%)` : "0";
    return bar;
  });
  return element("div", { className: "histogram", role: "img", ariaLabel: "Histogram" }, ...bars);
}

export function drawSummary(summary: ColumnSummary): HTMLElement[] {
  const { rowCount, missingCount, distinctCount, statistics, histogram } = summary;
  const figures = [
    ["Rows", count(rowCount)],
    ["Missing", count(missingCount)],
    ["Distinct", distinctCount === undefined ? undefined : count(distinctCount)],
    ...statisticNames.map(([key, name]) => [name, statistics?.[key]]),
  ];
  const entries = figures.flatMap(([name, text]) =>
    name && text ? [element("dt", {}, name), element("dd", {}, text)] : [],
  );
  return [...(histogram ? [drawHistogram(histogram)] : []), element("dl", {}, ...entries)];
}

/** A ticked level stays in the list when no row has it, so that it can be unticked. */
export function drawLevels(
  { levels, distinctCount = 0 }: ColumnSummary,
  ticked: string[],
  onTick: (level: string, isTicked: boolean) => void,
): HTMLElement[] {
  if (!levels) return [];
  const unlisted = ticked.filter((text) => !levels.some((level) => level.text === text));
  const commonest = Math.max(...levels.map((level) => level.count), 1);
  const draw = (text: string, rows?: number): HTMLElement => {
    const box = element("input", { type: "checkbox", checked: ticked.includes(text) });
    box.onchange = () => onTick(text, box.checked);
    const name = element("span", { title: text }, text || '""');
    const label = element("label", {}, box, name, rows === undefined ? "" : count(rows));
    label.style.setProperty("--share", `${(100 * (rows ?? 0)) / commonest}%`);
    return label;
  };
  const note = `The ${levels.length} commonest of ${count(distinctCount)} values`;
  return [
    ...(levels.length < distinctCount ? [element("small", {}, note)] : []),
    ...unlisted.map((text) => draw(text)),
    ...levels.map((level) => draw(level.text, level.count)),
  ];
}
