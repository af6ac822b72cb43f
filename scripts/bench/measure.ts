import { join } from "../../src/sys/path.ts";
import type { Build } from "./builds.ts";
import { type Command, type Lab, range } from "./lab.ts";

/** Takes one sample: milliseconds, or megabytes. */
export type Probe = () => Promise<number>;

/** One line of the table. */
export interface Row {
  title: string;
  build: string;
  subject: Probe;
  baselineTitle: string;
  /** The baseline is the sum of these probes' medians. */
  baseline: Probe[];
  /** The highest ratio that meets the target, if there is one. */
  limit?: number;
  unit?: "MB";
  /** A part of the target that is counted, not timed. */
  count?: { text: string; met: boolean };
}

export interface Case {
  runs: number;
  rows: (lab: Lab, builds: Build[]) => Promise<Row[]>;
}

export interface Result extends Row {
  value: number;
  baselineValue: number;
}

/** Samples every probe once a round, each round in another order, so that a slow spell of the machine hits all alike. */
export async function measure(rows: Row[], runs: number): Promise<Result[]> {
  const probes = [...new Set(rows.flatMap((row) => [row.subject, ...row.baseline]))];
  const samples = new Map(probes.map((probe) => [probe, [] as number[]]));
  for (const probe of probes) await probe(); // Warms the caches.
  for (const round of range(runs)) {
    const first = round % probes.length;
    for (const probe of [...probes.slice(first), ...probes.slice(0, first)]) samples.get(probe)?.push(await probe());
  }
  const medianOf = (probe: Probe): number => median(samples.get(probe) ?? []);
  return rows.map((row) => ({
    ...row,
    value: medianOf(row.subject),
    baselineValue: row.baseline.reduce((sum, probe) => sum + medianOf(probe), 0),
  }));
}

function median(samples: number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

export function timed(action: () => Promise<unknown>): Probe {
  return async () => {
    const began = performance.now();
    await action();
    return performance.now() - began;
  };
}

export function time(lab: Lab, cwd: string, ...command: Command): Probe {
  return timed(() => lab.run(cwd, command));
}

/** Adds work before and after each sample that is not measured. */
export function around(probe: Probe, { before, after }: { before?: () => unknown; after?: () => unknown }): Probe {
  return async () => {
    await before?.();
    const sample = await probe();
    await after?.();
    return sample;
  };
}

/** The peak resident size of the largest process that the command runs. */
export function peakMemory(lab: Lab, cwd: string, ...command: Command): Probe {
  const isMac = Deno.build.os === "darwin";
  const report = join(lab.folder, "memory");
  return async () => {
    await lab.run(cwd, ["/usr/bin/time", "-o", report, ...(isMac ? ["-l"] : ["-f", "%M maximum"]), ...command]);
    return Number(Deno.readTextFileSync(report).match(/(\d+) +maximum/)?.[1]) / (isMac ? 1024 ** 2 : 1024);
  };
}

/** The rows of every build, made in turn. */
export async function forEachBuild(
  builds: Build[],
  rows: (build: Build) => Omit<Row, "build">[] | Promise<Omit<Row, "build">[]>,
): Promise<Row[]> {
  const all: Row[] = [];
  for (const build of builds) all.push(...(await rows(build)).map((row) => ({ ...row, build: build.name })));
  return all;
}
