import { statePath, type Workspace } from "../git/workspace.ts";
import { attempt, readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const VERSION = 1;
const MAX_ANSWERS = 2000;

/** A question about a commit whose answer depends on commit ids alone, and so cannot go stale. */
export interface Question<T> {
  name: string;
  /** The other commits that the answer depends on. When they change, all answers are dropped. */
  against: string[];
  isAnswer(value: unknown): value is T;
  answer(commits: string[]): Promise<Map<string, T>>;
}

/** Answers `question` for each commit, from the cache where it can. A damaged or unwritable cache is ignored. */
export async function cached<T>(
  workspace: Workspace,
  question: Question<T>,
  commits: string[],
): Promise<Map<string, T>> {
  if (!commits.length) return new Map();
  const file = statePath(workspace, "verdicts.json");
  const read = () => {
    const stored = attempt(() => JSON.parse(readText(file) ?? ""));
    return stored?.version === VERSION ? stored : { version: VERSION };
  };
  // Deepening a shallow clone changes what a commit reaches.
  const key = [...new Set(question.against)].sort().join("") + (readText(join(workspace.gitDir, "shallow")) ?? "");
  const section = read()[question.name];
  const answers = new Map<string, T>();
  for (const [commit, value] of Object.entries((section?.key === key && section.answers) || {})) {
    if (question.isAnswer(value)) answers.set(commit, value);
  }
  const unknown = [...new Set(commits)].filter((commit) => !answers.has(commit));
  if (!unknown.length) return answers;
  for (const [commit, value] of await question.answer(unknown)) answers.set(commit, value);
  const kept = Object.fromEntries([...answers].slice(-MAX_ANSWERS));
  attempt(() => writeAtomic(file, JSON.stringify({ ...read(), [question.name]: { key, answers: kept } })));
  return answers;
}
