import { readText } from "../../src/sys/files.ts";
import type { Row } from "./measure.ts";

const HEADINGS = ["operation", "gw", "plain git", "baseline", "ratio", "target"];
const MEGABYTES_LIMIT = 100;

/** The results as a Markdown table. A figure that misses its target is bold. */
export function formatTable(results: Row<number>[]): string {
  const rows = [HEADINGS, ...results.map(cells)];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows.toSpliced(1, 0, widths.map((width) => "-".repeat(width)))
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |`).join("\n");
}

function cells({ title, gw, git, baselineTitle, baseline, limit, megabytes }: Row<number>): string[] {
  const time = (ms: number): string => `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
  const judged = (text: string, met: boolean): string => met ? text : `**${text}**`;
  const memory = megabytes === undefined ? [] : [judged(`${megabytes.toFixed(0)} MB`, megabytes < MEGABYTES_LIMIT)];
  return [
    title,
    [time(gw), ...memory].join(", "),
    git === undefined ? "" : time(git),
    `${baselineTitle}, ${time(baseline)}`,
    judged(`${(gw / baseline).toFixed(2)}×`, gw / baseline <= limit),
    [`${limit}×`, ...memory.map(() => `${MEGABYTES_LIMIT} MB`)].join(", "),
  ];
}

export function describeMachine(gitVersion: string): string {
  const processor = readText("/proc/cpuinfo")?.match(/^model name\s*: (.+)/m)?.[1] ?? Deno.build.arch;
  const memory = Math.round(Deno.systemMemoryInfo().total / 1024 ** 3);
  return `${processor}, ${navigator.hardwareConcurrency} cores, ${memory} GiB, ${Deno.build.os}, ` +
    `Deno ${Deno.version.deno}, ${gitVersion.trim().replace(" version", "")}.`;
}
