import { type Lab, range } from "./lab.ts";

/** Takes one sample, in milliseconds. */
export type Probe = () => Promise<number>;

/** One line of the table, with probes before it is measured and with their medians afterwards. */
export interface Row<Figure = Probe> {
  title: string;
  gw: Figure;
  /** The same job in plain git, for the reader's orientation. */
  git?: Figure;
  baselineTitle: string;
  baseline: Figure;
  /** The highest ratio of gw to the baseline that meets the target. */
  limit: number;
  /** gw's peak memory. */
  megabytes?: number;
}

/** Builds its fixtures and gives its rows. `other` has the gw that --against names. */
export interface Case {
  runs: number;
  rows: (lab: Lab, other?: Lab) => Promise<Row[]>;
}

/** Samples every probe once a round, each round in another order, so that a slow spell of the machine hits all alike. */
export async function measure(rows: Row[], runs: number): Promise<Row<number>[]> {
  const probes = [...new Set(rows.flatMap(({ gw, baseline, git = baseline }) => [gw, baseline, git]))];
  const samples = new Map(probes.map((probe) => [probe, [] as number[]]));
  for (const probe of probes) await probe(); // Warms the caches.
  for (const round of range(runs)) {
    const first = round % probes.length;
    for (const probe of [...probes.slice(first), ...probes.slice(0, first)]) samples.get(probe)?.push(await probe());
  }
  const medianOf = (probe: Probe): number => median(samples.get(probe) ?? []);
  return rows.map((row) => ({
    ...row,
    gw: medianOf(row.gw),
    git: row.git && medianOf(row.git),
    baseline: medianOf(row.baseline),
  }));
}

function median(samples: number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

/**
 * Times a line inside bash, so that the shell's own start is left out. `before` runs in the same shell. `after` runs
 * once gw's background work is over; it can check the result and restore the fixture.
 */
export function time(lab: Lab, cwd: string, line: string, { before = ":", after = ":" } = {}): Probe {
  const now = "${EPOCHREALTIME:?The benchmark needs bash 5 or later.}";
  const script = `{ ${before}\n} >/dev/null\nbegan=${now}\n{ ${line}\n} >/dev/null\necho "$began ${now}"`;
  return async () => {
    const [began = NaN, ended = NaN] = (await lab.bash(cwd, script)).split(" ").map(Number);
    await lab.waitUntilIdle();
    await lab.bash(cwd, after);
    return (ended - began) * 1000;
  };
}

/** The peak resident size, in megabytes, of the largest process that the command runs. */
export async function peakMemory(lab: Lab, cwd: string, command: string): Promise<number> {
  const isMac = Deno.build.os === "darwin";
  const report = await lab.bash(cwd, `/usr/bin/time ${isMac ? "-l" : "-f '%M maximum'"} ${command} 2>&1 >/dev/null`);
  return Number(report.match(/(\d+) +maximum/)?.[1]) * (isMac ? 1 : 1024) / 1e6;
}
