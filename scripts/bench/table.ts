import { readText } from "../../src/sys/files.ts";
import type { Result } from "./measure.ts";

const HEADINGS = ["case", "build", "median", "baseline", "its median", "ratio", "target", "met"];

/** The results as a Markdown table, with a case's builds next to each other. */
export function formatTable(results: Result[]): string {
  const rows = [HEADINGS, ...[...Map.groupBy(results, ({ title }) => title).values()].flat().map(cells)];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows.toSpliced(1, 0, widths.map((width) => "-".repeat(width)))
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |`).join("\n");
}

function cells({ title, build, value, baselineTitle, baselineValue, limit, unit, count }: Result): string[] {
  const figure = (amount: number): string => `${amount.toFixed(amount < 10 ? 2 : 0)} ${unit ?? "ms"}`;
  const ratio = value / baselineValue;
  const verdict = limit === undefined ? "" : ratio <= limit && count?.met !== false ? "yes" : "**no**";
  return [
    title,
    build,
    figure(value),
    baselineTitle,
    figure(baselineValue),
    `${ratio.toFixed(2)}×`,
    limit === undefined ? "none" : `${limit}×`,
    [verdict, count?.text].filter(Boolean).join("; "),
  ];
}

export function describeMachine(gitVersion: string): string {
  const processor = readText("/proc/cpuinfo")?.match(/^model name\s*: (.+)/m)?.[1] ?? Deno.build.arch;
  const memory = Math.round(Deno.systemMemoryInfo().total / 1024 ** 3);
  return `${processor}, ${navigator.hardwareConcurrency} cores, ${memory} GiB, ${Deno.build.os}, ` +
    `Deno ${Deno.version.deno}, ${gitVersion.trim().replace(" version", "")}.`;
}
