import { shortId } from "../../git/read/refs.ts";
import { fields, git } from "../../git/run.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { cmd, count, listSome } from "../../sys/words.ts";

/** The commits of `head` that `onto` lacks, past `after` if that is given. */
export interface Replay {
  branch: string;
  head: string;
  onto: string;
  after?: string;
}

/** Names the commits up to `after` for which `onto` has no new version. A rebase or an amend keeps date and subject. */
export async function warnOfLeftOut(
  reporter: Reporter,
  path: string,
  { branch, head, onto, after, parent, parentAfter }: Replay & { parent?: string | null; parentAfter?: string },
  label: string,
): Promise<void> {
  if (after === undefined) return;
  const describe = async (tip: string, ...excluded: string[]): Promise<string[][]> => {
    const args = [
      "rev-list",
      "--no-merges",
      "--no-commit-header",
      "--format=%at%x00%s",
      tip,
      "--not",
      ...excluded,
      "--",
    ];
    return fields(await git(path, args)).map((line) => line.split("\0"));
  };
  // A parent that has been squashed into `onto` still has the commits that went into that.
  const replacements = [...await describe(onto, after), ...parent ? await describe(parent, onto) : []];
  // What the parent has left out in turn was looked at then.
  const subjects = (await describe(after, onto, ...parentAfter ? [parentAfter] : []))
    .filter(([date, subject]) => !replacements.some((one) => one[0] === date && one[1] === subject))
    .map(([, subject]) => `"${subject}"`);
  if (!subjects.length) return;
  reporter.warn(
    `'${branch}' leaves out ${count(subjects.length, "commit")} that ${label} no longer has: ${listSome(subjects, 3)}.`,
    `If that is not wanted, ${cmd`git -C ${path} branch rescued ${shortId(head)}`} keeps the branch as it was.`,
  );
}
