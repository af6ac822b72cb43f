import { readText } from "../../sys/files.ts";
import { basename } from "../../sys/path.ts";
import { headBranch } from "../storage/head.ts";
import { fields, tryGit } from "../run.ts";
import { listRecords } from "../storage/worktree_record.ts";

/** A reflog that git has been asked for, and the list of tables at that time, which changes with every write. */
interface Answer {
  tables: string | null;
  text: Promise<string | undefined>;
}

/** By shared git folder, then by the ref's name as any worktree can spell it. */
const answers = new Map<string, Map<string, Answer>>();

/**
 * A reflog in the form of its file, from a repository that has no such files. The first question fetches those of all
 * the worktrees and their branches, since a list needs them all and would otherwise start two processes for each.
 */
export async function askReflog(commonDir: string, gitDir: string, ref: string): Promise<string> {
  if (!answers.has(commonDir)) answers.set(commonDir, askForAll(commonDir));
  const answer = answers.get(commonDir)?.get(fullName(commonDir, gitDir, ref));
  const isFresh = answer?.tables && answer.tables === tablesOf(ref === "HEAD" ? gitDir : commonDir);
  return (isFresh ? await answer.text : undefined) ?? (await walk(gitDir, [ref]))?.get(ref) ?? "";
}

function fullName(commonDir: string, gitDir: string, ref: string): string {
  return ref === "HEAD" && gitDir !== commonDir ? `worktrees/${basename(gitDir)}/HEAD` : ref;
}

function tablesOf(gitDir: string): string | null {
  return readText(`${gitDir}/reftable/tables.list`);
}

function askForAll(commonDir: string): Map<string, Answer> {
  const tables = new Map<string, string | null>();
  for (const gitDir of [commonDir, ...listRecords(commonDir)]) {
    tables.set(fullName(commonDir, gitDir, "HEAD"), tablesOf(gitDir));
    const branch = headBranch(gitDir);
    if (branch) tables.set(`refs/heads/${branch}`, tables.get("HEAD") ?? null);
  }
  // After a failure each is asked for alone.
  const logs = walk(commonDir, [...tables.keys()]).catch(() => null);
  return new Map([...tables].map(([ref, tables]) => [ref, { tables, text: logs.then((all) => all?.get(ref)) }]));
}

/** Null if git fails. A ref that has no commit or no reflog is left out. */
async function walk(gitDir: string, refs: string[]): Promise<Map<string, string> | null> {
  const format = "--format=%H%x00%gn <%ge>%x00%gD%x00%gs";
  const args = ["log", "--walk-reflogs", "--ignore-missing", "--date=raw", format, "--stdin", "--"];
  const { ok, stdout } = await tryGit(gitDir, args, { offline: true, input: refs.map((ref) => `${ref}\n`).join("") });
  const [logs, previous] = [new Map<string, string>(), new Map<string, string>()];
  for (const line of fields(stdout).reverse()) {
    const [commit = "", who, selector = "", message] = line.split("\0");
    const [ref = "", time = ""] = selector.slice(0, -1).split("@{");
    const before = previous.get(ref) ?? "0".repeat(commit.length);
    previous.set(ref, commit);
    logs.set(ref, `${logs.get(ref) ?? ""}${before} ${commit} ${who} ${time}\t${message}\n`);
  }
  return ok ? logs : null;
}
