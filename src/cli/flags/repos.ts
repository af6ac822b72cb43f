import { NETWORK_JOBS } from "../../git/read/run_across.ts";
import type { ReposOptions } from "../../umbrella/results.ts";
import type { Superproject, Umbrella } from "../../umbrella/umbrella.ts";
import { openRepository, type Repository } from "../../repository/repository.ts";
import { terminalReporter } from "../../ui/messages.ts";
import { invocation } from "../invocation.ts";
import { positiveInteger } from "./option_values.ts";

// The arguments and options that several subcommands share, to spread into `.argument()` and `.option()`.
export const WOKFILE_PATH = ["-f, --wokfile-path <file>", "use this file instead of wok.toml"] as const;
export const REPOS = ["[repos...]", "by default those whose head is the umbrella's branch"] as const;
export const ALL = ["--all", "take all repositories, except those set to skip this command"] as const;
export const UMBRELLA = ["--umbrella", "include the umbrella (the default)"] as const;
export const NO_UMBRELLA = ["--no-umbrella", "leave out the umbrella"] as const;
export const DRY_RUN = ["-n, --dry-run", "show the plan and change nothing"] as const;
export const JOBS = ["-j, --jobs <n>", "how many repositories at a time", positiveInteger, NETWORK_JOBS] as const;

/** What an action needs of its own command. */
interface Called {
  optsWithGlobals(): object;
}

/** `-f`, given before or after the subcommand. */
export function wokfileOption(command: Called): string | undefined {
  return (command.optsWithGlobals() as { wokfilePath?: string }).wokfilePath;
}

export async function superprojectFor(command: Called): Promise<Superproject> {
  const { findSuperproject } = await import("../../umbrella/umbrella.ts");
  return await findSuperproject({ cwd: invocation.cwd, wokfilePath: wokfileOption(command) });
}

export async function umbrellaFor(command: Called): Promise<Umbrella> {
  const { withWokfile } = await import("../../umbrella/umbrella.ts");
  return withWokfile(await superprojectFor(command), terminalReporter);
}

export function reposOptions(
  { jobs = NETWORK_JOBS, dryRun = false }: { jobs?: number; dryRun?: boolean },
): ReposOptions {
  return { jobs, dryRun, reporter: terminalReporter };
}

/** For a command that changes the project: first reverses what a killed gw left half done. */
export async function openSuperproject(command: Called, dryRun: boolean): Promise<[Repository, Superproject]> {
  const superproject = await superprojectFor(command);
  const repo = await openRepository(superproject.path, { tolerant: true, reporter: terminalReporter });
  const recovered = dryRun ? [] : await (await import("../../transaction/recovery.ts")).recover(repo);
  return [repo, recovered.length ? await superprojectFor(command) : superproject];
}

export async function openUmbrella(command: Called, dryRun: boolean): Promise<[Repository, Umbrella]> {
  const { withWokfile } = await import("../../umbrella/umbrella.ts");
  const [repo, superproject] = await openSuperproject(command, dryRun);
  return [repo, withWokfile(superproject, terminalReporter)];
}
