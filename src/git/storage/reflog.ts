import { bestEffort, readText, unlessMissing } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { askReflog } from "../read/ask_reflog.ts";
import { commonDirOf, readFormat } from "./format.ts";
import { fields, git, tryGit } from "../run.ts";
import { shareWithGroup } from "./shared_repository.ts";

export interface ReflogEntry {
  /** Where the ref pointed afterwards. */
  commit: string;
  /** Seconds since 1970. */
  time: number;
  message: string;
}

/** The old and the new id, the name, the address, the time with its zone, and the message. */
const LINE = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^\t<]*)<([^\t>]*)> (\d+) ([+-]\d+)(?:\t(.*))?$/s;

/** The reflog of `ref`, oldest first. `gitDir` is a worktree's own git folder for HEAD, the shared one for a branch. */
export async function readReflog(gitDir: string, ref: string): Promise<ReflogEntry[]> {
  return parseReflog(await reflogText(gitDir, ref));
}

/** Passes over a damaged line, as git does. */
export function parseReflog(text: string): ReflogEntry[] {
  return fields(text).flatMap((line) => {
    const [, , commit, , , time, , message = ""] = line.match(LINE) ?? [];
    return commit ? [{ commit, time: Number(time), message }] : [];
  });
}

function keepsFiles(gitDir: string): boolean {
  const { refStorage, unknown } = readFormat(commonDirOf(gitDir));
  return refStorage === "files" && !unknown.length;
}

/** The reflog as its file holds it, or would hold it if the refs were kept as files. */
export async function reflogText(gitDir: string, ref: string): Promise<string> {
  if (bestEffort(() => keepsFiles(gitDir)) ?? true) return bestEffort(() => readText(`${gitDir}/logs/${ref}`)) ?? "";
  return await askReflog(commonDirOf(gitDir), gitDir, ref);
}

/** Writes the reflog of a shared ref to `file`, if it has one. The file has one form, whatever the ref format. */
export async function saveReflog(commonDir: string, ref: string, file: string): Promise<void> {
  const log = keepsFiles(commonDir)
    ? unlessMissing(() => Deno.readFileSync(`${commonDir}/logs/${ref}`))
    : await reflogText(commonDir, ref);
  if (log?.length) writeAtomic(file, log);
}

/** Replaces the reflog of `ref`, which exists, by what `saveReflog` wrote to `file`, if anything. Safe to repeat. */
export async function restoreReflog(commonDir: string, ref: string, file: string): Promise<void> {
  const log = unlessMissing(() => Deno.readFileSync(file));
  if (!log) return;
  if (keepsFiles(commonDir)) {
    writeAtomic(`${commonDir}/logs/${ref}`, log);
    return shareWithGroup(commonDir, `${commonDir}/logs/${ref}`);
  }
  const tip = await git(commonDir, ["rev-parse", "--verify", ref]);
  // Before 2.52 the only way to write an entry is to move the ref.
  const canWrite = (await tryGit(commonDir, ["reflog", "-h"])).stdout.includes("reflog write");
  await git(commonDir, ["reflog", "expire", "--expire=all", ref]);
  try {
    for (const line of fields(new TextDecoder().decode(log))) {
      const [, before = "", commit, name = "", email = "", time, zone, message = ""] = line.match(LINE) ?? [];
      if (!commit || !/[^0]/.test(commit)) continue;
      const env = { GIT_COMMITTER_NAME: name, GIT_COMMITTER_EMAIL: email, GIT_COMMITTER_DATE: `@${time} ${zone}` };
      const args = canWrite
        ? ["reflog", "write", "--", ref, before, commit, message]
        : ["update-ref", "--create-reflog", ...message ? ["-m", message] : [], ref, commit];
      // An entry whose commit is gone is left out.
      await tryGit(commonDir, args, { env, offline: true });
    }
  } finally {
    if (!canWrite) await git(commonDir, ["update-ref", ref, tip]);
  }
}
