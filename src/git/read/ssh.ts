import { GwError } from "../../sys/errors.ts";
import { bestEffort, readFolder } from "../../sys/files.ts";
import { expandHome, homeFolder, join } from "../../sys/path.ts";
import { shellQuote } from "../../sys/words.ts";
import { failureCause, type GitFailureCause } from "../failure.ts";
import type { GitConfig } from "./config.ts";
import { networkGit } from "./network.ts";

/** What an earlier `--ssh-key` has added to the command. */
const STORED_KEY = / -i (?:'[^']*'|\\'|[^\s'\\])+ -o IdentitiesOnly=yes$/;

/** The command that git runs for ssh, as a shell would read it. */
export function userSshCommand(config: GitConfig): string {
  return Deno.env.get("GIT_SSH_COMMAND") ?? config.get("core.sshCommand") ??
    shellQuote(Deno.env.get("GIT_SSH") ?? "ssh");
}

/**
 * The user's own ssh command, told to use `key` alone.
 * @throws if there is no such file.
 */
export function sshCommandFor(config: GitConfig, key: string): string {
  const path = bestEffort(() => Deno.realPathSync(expandHome(key)));
  if (!path || !Deno.statSync(path).isFile) {
    throw new GwError(
      "not-found",
      `There is no key file at ${key}.`,
      "Give `--ssh-key` a private key, such as ~/.ssh/id_ed25519.",
    );
  }
  return `${userSshCommand(config).replace(STORED_KEY, "")} -i ${shellQuote(path)} -o IdentitiesOnly=yes`;
}

export function sshEnvironment(config: GitConfig, key: string | undefined): Record<string, string> | undefined {
  return key === undefined ? undefined : { GIT_SSH_COMMAND: sshCommandFor(config, key) };
}

/** Whether another ssh key might succeed where a call has failed for this reason. */
export function keyWasRefused(reason: GitFailureCause): boolean {
  return reason === "key-refused" || reason === "repository-hidden";
}

/** Whether `remote` turns away the key that ssh offers by itself. */
export async function refusesUsualKey(cwd: string, remote: string): Promise<boolean> {
  return keyWasRefused(failureCause(await networkGit(cwd, ["ls-remote", "--", remote, "HEAD"])));
}

/** The first private key in `~/.ssh` that the server at `url` accepts. */
export async function findWorkingKey(cwd: string, config: GitConfig, url: string): Promise<string | null> {
  const folder = join(homeFolder(), ".ssh");
  const isPrivateKey = (path: string) =>
    bestEffort(() =>
      Deno.statSync(path).isFile && /^-----BEGIN [A-Z ]*PRIVATE KEY-----/.test(Deno.readTextFileSync(path))
    );
  for (const key of readFolder(folder).map(({ name }) => join(folder, name)).filter(isPrivateKey).sort()) {
    // Otherwise ssh would ask for a password after each key, and the right one would make any key seem to work.
    const env = { GIT_SSH_COMMAND: `${sshCommandFor(config, key)} -o PreferredAuthentications=publickey` };
    if ((await networkGit(cwd, ["ls-remote", "--", url, "HEAD"], { env })).ok) return key;
  }
  return null;
}
