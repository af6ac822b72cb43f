import { type Layout, Repo, type Tree } from "./repo.ts";
import type { Sandbox } from "./sandbox.ts";

const ALLOW_FILE = ["-c", "protocol.file.allow=always"];

interface Options {
  parts?: string[];
  layout?: Layout;
  /** The text of wok.toml, or null for none. By default every part is on main. */
  wokfile?: string | null;
  /** Gives the first part a submodule of its own, `lib`. */
  nested?: boolean;
  /** Spells the URLs as `../api.git`. */
  relative?: boolean;
  /** False leaves the submodules empty, as a plain clone does. */
  checkedOut?: boolean;
}

/** The text of a wok file: `wokfile({ api: "main", web: ["main", "push"] })`, where further words are `skip_for`. */
export function wokfile(entries: Record<string, string | string[]>) {
  const tables = Object.entries(entries).map(([path, value]) => {
    const [head, ...skip] = [value].flat();
    return `\n[[repo]]\npath = "${path}"\nhead = "${head}"\n${
      skip.length ? `skip_for = ${JSON.stringify(skip)}\n` : ""
    }`;
  });
  return `version = "1.0"\n${tables.join("")}`;
}

/** Lets git follow the local URLs in `.gitmodules`, which stand in for network ones. */
export function allowFileUrls(sandbox: Sandbox) {
  return sandbox.folder().git("config", "--global", "protocol.file.allow", "always");
}

/** A clone of an umbrella, made with plain git, whose parts are on main. Each has a remote and a colleague. */
export async function umbrella(sandbox: Sandbox, options: Options = {}) {
  const { parts = ["api", "web"], layout = "clone", nested, relative, checkedOut = true } = options;
  const text = options.wokfile === undefined
    ? wokfile(Object.fromEntries(parts.map((name) => [name, "main"])))
    : options.wokfile;
  const names = ["shop", ...parts, ...(nested ? ["lib"] : [])];
  const remotes = Object.fromEntries(
    await Promise.all(names.map(async (name) =>
      [
        name,
        await sandbox.remote(name, {
          "README.md": `${name}\n`,
          ...(name === "shop" && text !== null && { "wok.toml": text }),
        }),
      ] as const
    )),
  );

  const adopt = async (parent: string, children: string[]) => {
    const { colleague } = remotes[parent];
    for (const name of children) {
      await colleague.git(
        ...ALLOW_FILE,
        "submodule",
        "-q",
        "add",
        relative ? `../${name}.git` : remotes[name].url,
        name,
      );
    }
    await colleague.git("commit", "-qm", "Add the submodules");
    await colleague.push();
  };
  if (nested) await adopt(parts[0], ["lib"]);
  await adopt("shop", parts);

  const shop = await Repo.clone(sandbox, remotes.shop, layout, sandbox.folder("shop").path);
  if (checkedOut) {
    await shop.git(...ALLOW_FILE, "submodule", "-q", "update", "--init", "--recursive");
    for (const name of parts) await shop.at(name).git("switch", "-q", "main");
  }
  return {
    shop,
    api: shop.at("api"),
    web: shop.at("web"),
    /** The bare repository behind a part, or behind the umbrella `shop`. */
    remote: (name: string) => sandbox.folder(remotes[name].url),
    colleague: (name: string) => remotes[name].colleague,
    /** A commit that a colleague pushes to a part's main. */
    async upstreamCommit(name: string, file: string, content?: string) {
      const { colleague } = remotes[name];
      await colleague.git("pull", "-q", "--ff-only");
      return await (await (await colleague.commit(file, content)).push()).head();
    },
    /** Takes every remote out of reach. */
    goOffline: () => Deno.rename(sandbox.folder("remotes").path, sandbox.folder("remotes-away").path),
  };
}

/** The message of the last commit, and the paths that it changed. */
export async function lastCommit(tree: Tree) {
  return {
    message: (await tree.git("log", "-1", "--format=%B")).trimEnd(),
    paths: (await tree.git("show", "--format=", "--name-only", "--ignore-submodules=none")).split("\n"),
  };
}
