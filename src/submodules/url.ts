import type { GitConfig } from "../git/read/config.ts";
import { chooseRemote, remotesOf } from "../repository/remote.ts";
import { resolve } from "../sys/path.ts";

/** What comes before the path in `scheme://host/path` and in `host:path`. */
const HOST = /^([a-z][\w+.-]*:\/\/[^/]*|[^/]+?:(?![^/]*\]))(.*)$/is;

/** The remote that stands for a repository: the configured default, else `origin`, else its first. */
export function mainRemote(config: GitConfig): string | null {
  return chooseRemote(config, null) ?? remotesOf(config)[0] ?? null;
}

/** The address of the main remote of the repository at `folder`, in a form that works from anywhere. */
export function mainRemoteUrl(config: GitConfig, folder: string): string | null {
  const remote = mainRemote(config);
  const url = remote && config.getAll(`remote.${remote}.url`)[0];
  return url ? absoluteUrl(url, folder) : null;
}

/** Git reads a remote's relative path from the top of the worktree, so a copy elsewhere needs it spelled out. */
export function absoluteUrl(url: string, folder: string): string {
  return HOST.test(url) || /^[/~]/.test(url) ? url : resolve(folder, url);
}

/** Resolves a URL of `.gitmodules`, where `./` and `../` start from the superproject's own address, `base`. */
export function resolveSubmoduleUrl(url: string, base: string): string {
  if (!/^\.\.?\//.test(url)) return url;
  const [, host = "", path = base] = base.match(HOST) ?? [];
  const resolved = resolve("/", path, url);
  return host + (host.endsWith(":") && !path.startsWith("/") ? resolved.slice(1) : resolved);
}
