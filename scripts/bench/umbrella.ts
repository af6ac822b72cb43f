import { LOCAL_JOBS, mapParallel } from "../../src/sys/parallel.ts";
import { join } from "../../src/sys/path.ts";
import { History } from "./history.ts";
import { type Lab, range, write } from "./lab.ts";

export interface Umbrella {
  top: string;
  /** Gives each sub-repository's remote one new commit. */
  advance: () => Promise<unknown>;
}

/** An umbrella with `size` sub-repositories, each with a local remote that answers after `delay` milliseconds. */
export async function umbrella(lab: Lab, size: number, delay = 0): Promise<Umbrella> {
  const names = range(size).map((index) => `part-${index}`);
  const remoteOf = (folder: string, name: string): string => join(folder, "remotes", `${name}.git`);

  const folder = await lab.fixture(`${size}-repositories-${delay}-ms`, async (folder) => {
    const clone = async (name: string, path: string): Promise<void> => {
      const history = new History();
      history.commit("main", Object.fromEntries(range(20).map((file) => [`${file}.txt`, `${name} ${file}\n`])));
      await history.publish(lab, remoteOf(folder, name));
      await lab.git(folder, "clone", "-q", "--template=", remoteOf(folder, name), path);
      if (delay) await lab.git(path, "config", "remote.origin.uploadpack", `sleep ${delay / 1000}; git upload-pack`);
    };
    const top = join(folder, "top");
    await clone("top", top);
    await mapParallel(names, LOCAL_JOBS, (name) => clone(name, join(top, name)));
    const modules = names.map((name) => `[submodule "${name}"]\n\tpath = ${name}\n\turl = ${remoteOf(folder, name)}\n`);
    write(join(top, ".gitmodules"), modules.join(""));
    const entries = names.map((name) => `\n[[repo]]\npath = "${name}"\nhead = "main"\n`);
    write(join(top, "wok.toml"), `version = "1.0"\n${entries.join("")}`);
    await lab.git(top, "add", "-A");
    await lab.git(top, "submodule", "init");
    await lab.git(top, "submodule", "absorbgitdirs");
    await lab.git(top, "commit", "-qm", "Add the parts");
    await lab.git(top, "push", "-q");
  });

  const advance = (name: string): Promise<void> => {
    const history = new History();
    history.commit("main", { "0.txt": crypto.randomUUID() }, "refs/heads/main^0");
    return history.importInto(lab, remoteOf(folder, name));
  };
  const top = join(folder, "top");
  return { top, advance: () => mapParallel(names, LOCAL_JOBS, advance) };
}
