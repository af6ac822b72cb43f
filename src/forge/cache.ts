import * as v from "valibot";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort } from "../sys/files.ts";
import { readStored } from "../config/stored.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import { PullRequestStatus } from "./types.ts";

const FILE = "pull-requests.json";

/** For how long an answer is kept, in milliseconds. */
export const ANSWERS_LAST = 60_000;

const Stored = v.object({
  version: v.literal(1),
  answers: v.record(v.string(), v.object({ time: v.number(), pullRequests: v.array(PullRequestStatus) })),
});

/** The answers of the last minute, by question. A damaged file holds none. */
export function recentAnswers(workspace: Workspace): v.InferOutput<typeof Stored>["answers"] {
  const stored = readStored(statePath(workspace, FILE), Stored);
  const now = Date.now();
  return Object.fromEntries(
    Object.entries(stored?.answers ?? {}).filter(([, { time }]) => time <= now && now - time < ANSWERS_LAST),
  );
}

/** Adds answers, if the file can be written. */
export function keepAnswers(
  workspace: Workspace,
  newAnswers: [question: string, pullRequests: PullRequestStatus[]][],
): void {
  if (!newAnswers.length) return;
  const answers = recentAnswers(workspace);
  for (const [question, pullRequests] of newAnswers) answers[question] = { time: Date.now(), pullRequests };
  bestEffort(() => writeAtomic(statePath(workspace, FILE), JSON.stringify({ version: 1, answers })));
}
