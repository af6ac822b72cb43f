import type { GitConfig } from "../git/read/config.ts";
import { userSshCommand } from "../git/read/ssh.ts";
import { remotesOf } from "../repository/remote.ts";
import { github } from "./github.ts";
import { gitlab, gitlabHostSetting, glabKnows } from "./gitlab.ts";
import { isSameProject, readingsOf, type RemoteUrl, remoteUrl } from "./remote_url.ts";
import { runBriefly } from "./run.ts";
import { type Forge, type ForgeClient, ForgeProblem } from "./types.ts";

const OTHER_FORGES = /(^|\.)(bitbucket\.org|codeberg\.org|sr\.ht|azure\.com|visualstudio\.com|googlesource\.com)$/;

export function clientFor({ program }: Forge): ForgeClient {
  return program === "gh" ? github : gitlab;
}

/**
 * The forge that `remote` is on. An unknown server counts as GitLab if glab is logged in to it or its name says so, and
 * otherwise as GitHub Enterprise.
 * @throws a `ForgeProblem` if it is on none.
 */
export async function locateForge(config: GitConfig, remote: string): Promise<Forge> {
  const written = readingsOf(config, remoteUrl(config, remote));
  const plain = written.map(wellKnownForge).find(Boolean);
  if (plain) return plain;
  // The order is reversed because a URL that `insteadOf` or ssh's config has expanded says more than its short form.
  const urls = (await Promise.all(written.map((url) => behindAlias(config, url)))).flat().reverse();
  const known = urls.map(wellKnownForge).find(Boolean);
  if (known) return known;
  const servers = urls.map((url) => ({ host: webHost(url), project: url.project }));
  for (const server of servers) if (await glabKnows(server.host)) return { program: "glab", ...server };
  const named = servers.filter(({ host }) => host.includes(".") && !OTHER_FORGES.test(host));
  const server = named.find(({ host }) => /[a-z]/.test(host)) ?? named[0];
  if (server) return { program: server.host.includes("gitlab") ? "glab" : "gh", ...server };
  const hint = "For a server of your own, run `gh auth login` or `glab auth login`.";
  throw new ForgeProblem("no-forge", `The remote '${remote}' is not on GitHub or GitLab.`, hint);
}

/**
 * The remote that points to `wanted`, however its URL is spelled. If there is none, it gives a remote with the same
 * project name whose host is an alias that ssh's config does not resolve.
 */
export async function findRemote(
  config: GitConfig,
  wanted: RemoteUrl,
  among = remotesOf(config),
): Promise<string | undefined> {
  let unexplained: string | undefined;
  for (const remote of among) {
    for (const url of readingsOf(config, remoteUrl(config, remote))) {
      if (!isSameProject(projectOf(url), projectOf(wanted))) continue;
      const hosts = hostName(url) === hostName(wanted)
        ? [hostName(url)]
        : (await behindAlias(config, url)).map(hostName);
      if (hosts.includes(hostName(wanted))) return remote;
      if (!hosts.some((host) => host.includes("."))) unexplained ??= remote;
    }
  }
  return unexplained;
}

/** The name by which the forge knows the project at `url`. */
export function projectOf(url: RemoteUrl): string {
  return (wellKnownForge(url) ?? url).project;
}

function wellKnownForge(url: RemoteUrl): Forge | undefined {
  const { project } = url;
  const name = hostName(url);
  const names = (setting: string | undefined): setting is string => setting?.split(/[:/]/)[0] === name;
  const [gitlabHost, githubHost] = [gitlabHostSetting(), Deno.env.get("GH_HOST")?.toLowerCase()];
  if (names(gitlabHost)) {
    // A server that is installed in a folder has that folder in its web URLs, but not in its projects' names.
    const folder = `${gitlabHost}/`.replace(/^[^/]*\//, "");
    const isInFolder = !url.ssh && project.startsWith(folder);
    return { program: "glab", host: gitlabHost, project: isInFolder ? project.slice(folder.length) : project };
  }
  if (names(githubHost)) return { program: "gh", host: githubHost, project };
  if (name === "gitlab.com") return { program: "glab", host: name, project };
  if (name === "github.com" || name.endsWith(".ghe.com")) return { program: "gh", host: name, project };
}

/** The name under which the forge's pages are. `github.com-work` is how people name a second account to ssh. */
function hostName({ host }: RemoteUrl): string {
  return host.toLowerCase().replace(/^(www|ssh|altssh)\./, "").replace(/(?<=\.com)[-_][^.]*$/, "");
}

function webHost(url: RemoteUrl): string {
  return hostName(url) + (url.port && url.port !== "443" ? `:${url.port}` : "");
}

/** `url`, and then the same with the host that ssh's config puts in its place. `ssh -G` connects to nothing. */
async function behindAlias(config: GitConfig, url: RemoteUrl): Promise<RemoteUrl[]> {
  if (!url.ssh) return [url];
  const result = await runBriefly("sh", ["-c", `${userSshCommand(config)} -G "$1"`, "sh", url.host]);
  const host = result?.stdout.match(/^hostname (\w[\w.-]*)$/m)?.[1];
  return host && host !== url.host ? [url, { ...url, host }] : [url];
}
