import { join } from "../../src/sys/path.ts";
import { type Lab, write } from "./lab.ts";

/** Commits for `git fast-import`, which writes in a second what `git commit` would take minutes for. */
export class History {
  #commands: string[] = [];

  /** Gives a name by which a later commit can start `from` this one. Texts are ASCII. */
  commit(branch: string, files: Record<string, string>, from?: string): string {
    const number = this.#commands.length + 1;
    const data = (text: string): string => `data ${text.length}\n${text}\n`;
    this.#commands.push(
      `commit refs/heads/${branch}\nmark :${number}\n` +
        `committer Bench <bench@example.com> ${1_600_000_000 + number * 60} +0000\n` +
        data(`Change ${number}`) + (from ? `from ${from}\n` : "") +
        Object.entries(files).map(([path, text]) => `M 100644 inline ${path}\n${data(text)}`).join(""),
    );
    return `:${number}`;
  }

  /** Adds the commits to the bare repository at `path`. */
  async importInto(lab: Lab, path: string): Promise<void> {
    write(join(path, "commits"), this.#commands.join("\n"));
    await lab.bash(path, "git fast-import --quiet <commits; rm commits");
  }

  /** Makes a bare repository of the commits. */
  async publish(lab: Lab, path: string): Promise<void> {
    await lab.git(lab.folder, "init", "-q", "--bare", "--template=", path);
    await this.importInto(lab, path);
  }
}
