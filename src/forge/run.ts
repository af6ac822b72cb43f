import * as v from "valibot";
import { bestEffort, findProgram } from "../sys/files.ts";
import { type ProcessResult, runProcess } from "../sys/process.ts";
import { cmd } from "../sys/words.ts";
import { type Forge, ForgeProblem } from "./types.ts";

const SECONDS = 5;

/** No questions, no colours in the JSON, and no time spent on looking for a newer version. */
const UNATTENDED = {
  GH_PROMPT_DISABLED: "1",
  GH_FORCE_TTY: "",
  GH_NO_UPDATE_NOTIFIER: "1",
  GLAB_CHECK_UPDATE: "false",
  NO_COLOR: "1",
  CLICOLOR_FORCE: "0",
};

interface RunOptions {
  env?: Record<string, string>;
  input?: string;
  signal?: AbortSignal;
}

/** Runs a program for five seconds at most. Gives null if the time ran out or `signal` was aborted. */
export function runBriefly(program: string, args: string[], options: RunOptions = {}): Promise<ProcessResult | null> {
  const signal = AbortSignal.any([AbortSignal.timeout(SECONDS * 1000), ...options.signal ? [options.signal] : []]);
  // Inside a repository, gh and glab would prefer a remote of their own choice to the one that they are told.
  const all = { cwd: "/", env: { ...UNATTENDED, ...options.env }, input: options.input, signal };
  return new Promise((resolve, reject) => {
    if (signal.aborted) return resolve(null);
    // A wrapper script's child can outlive it and keep the output open.
    signal.addEventListener("abort", () => resolve(null));
    runProcess(program, args, all).then(resolve, reject);
  });
}

/**
 * Runs gh or glab, and gives the JSON that it printed.
 * @throws a `ForgeProblem` unless that fits `schema`.
 */
export async function askProgram<T>(
  forge: Forge,
  args: string[],
  schema: v.GenericSchema<unknown, T>,
  options: RunOptions,
): Promise<T> {
  const { program, host } = forge;
  if (!findProgram(program)) {
    const home = program === "gh" ? "https://cli.github.com" : "https://gitlab.com/gitlab-org/cli";
    const hint = `Install it from ${home}, then run ${loginCommand(forge)}.`;
    throw new ForgeProblem("not-installed", `${program} is not installed.`, hint);
  }
  const result = await runBriefly(program, args, options);
  const hint = `${cmd`${program} auth status --hostname ${host}`} checks the connection.`;
  if (!result) {
    throw new ForgeProblem("timed-out", `${program} got no answer from ${host} in ${SECONDS} seconds.`, hint);
  }
  // The status is not 0 when one part of a query fails, but the other parts still count.
  const answer = v.safeParse(schema, bestEffort(() => JSON.parse(result.stdout)));
  if (answer.success) return answer.output;
  if ((program === "gh" && result.code === 4) || /HTTP 401|Unauthenticated/.test(result.stderr)) throw loggedOut(forge);
  const said = result.stderr.split("\n").map((line) => line.trim()).find((line) => line && line !== "ERROR")
    ?.replace(`${program}: `, "").replace(/\.*$/, "").slice(0, 200);
  const why = result.ok ? "its answer could not be read" : said ?? `it exited with status ${result.code}`;
  throw new ForgeProblem("failed", `${program} failed for ${host}: ${why}.`, hint);
}

export function loggedOut(forge: Forge): ForgeProblem {
  const message = `${forge.program} is not logged in to ${forge.host}.`;
  return new ForgeProblem("logged-out", message, `Run ${loginCommand(forge)}.`);
}

export function notShown({ program, host }: Forge, what: string): ForgeProblem {
  const hint = `${cmd`${program} auth status --hostname ${host}`} shows which account it uses.`;
  return new ForgeProblem("failed", `${program} cannot see ${what} on ${host}.`, hint);
}

function loginCommand({ program, host }: Forge): string {
  const login = (name: string): string => cmd`${name} auth login --hostname ${host}`;
  const isGuess = program === "gh" && !/github|\.ghe\.com$/.test(host);
  return isGuess ? `${login("gh")}, or if it is a GitLab server, ${login("glab")}` : login(program);
}
