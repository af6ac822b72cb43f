// Git LFS in the model. Git holds only a pointer to a large file, so the object behind it is followed separately.
import { createHash } from "node:crypto";
import { exists } from "../../src/sys/files.ts";
import { dirname, join } from "../../src/sys/path.ts";

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");
const POINTER = "version https://git-lfs.github.com/spec/v1\n";

/** What git stores for a large file with this text. */
export function pointerTo(text: string) {
  return !text || text.startsWith(POINTER) ? text : `${POINTER}oid sha256:${sha256(text)}\nsize ${text.length}\n`;
}

function objectPath(gitDir: string, text: string) {
  const id = sha256(text);
  return join(gitDir, "lfs/objects", id.slice(0, 2), id.slice(2, 4), id);
}

/** Whether one of these repositories has the LFS object with this text. */
export function hasObject(gitDirs: string[], text: string) {
  return gitDirs.some((gitDir) => exists(objectPath(gitDir, text)));
}

export function writeObject(gitDir: string, text: string) {
  Deno.mkdirSync(dirname(objectPath(gitDir, text)), { recursive: true });
  Deno.writeTextFileSync(objectPath(gitDir, text), text);
}
