import type { GitConfig } from "../../git/config.ts";
import { networkGit } from "../../git/network.ts";
import { GwError } from "../../sys/errors.ts";
import { attempt, readFolder } from "../../sys/files.ts";
import { expandHome, homeFolder, join } from "../../sys/path.ts";
import { shellQuote } from "../../sys/words.ts";

/**
 * The user's own ssh command, told to use `key` alone.
 * @throws if there is no such file.
 */
export function sshCommandFor(config: GitConfig, key: string): string {
  const path = attempt(() => Deno.realPathSync(expandHome(key)));
  if (!path || !Deno.statSync(path).isFile) {
    throw new GwError(
      "not-found",
      `There is no key file at ${key}.`,
      "Give `--ssh-key` a private key, such as ~/.ssh/id_ed25519.",
    );
  }
  const own = Deno.env.get("GIT_SSH_COMMAND") ?? config.get("core.sshCommand") ??
    shellQuote(Deno.env.get("GIT_SSH") ?? "ssh");
  return `${own.replace(/ -i .* -o IdentitiesOnly=yes$/s, "")} -i ${shellQuote(path)} -o IdentitiesOnly=yes`;
}

export function sshEnvironment(config: GitConfig, key: string | undefined): Record<string, string> | undefined {
  return key === undefined ? undefined : { GIT_SSH_COMMAND: sshCommandFor(config, key) };
}

export function keyWasRefused(stderr: string): boolean {
  return /Permission denied \(|Too many authentication failures/.test(stderr);
}

/** The first private key in `~/.ssh` that the server at `url` accepts. */
export async function findWorkingKey(cwd: string, config: GitConfig, url: string): Promise<string | null> {
  const folder = join(homeFolder(), ".ssh");
  const isPrivateKey = (path: string) =>
    attempt(() =>
      Deno.statSync(path).isFile && /^-----BEGIN [A-Z ]*PRIVATE KEY-----/.test(Deno.readTextFileSync(path))
    );
  for (const key of readFolder(folder).map(({ name }) => join(folder, name)).filter(isPrivateKey).sort()) {
    if ((await networkGit(cwd, ["ls-remote", "--", url, "HEAD"], { env: sshEnvironment(config, key) })).ok) return key;
  }
  return null;
}
