/** A pull or merge request as the user named it. */
export interface PullRequestName {
  number: number;
  /** The URL of its repository, if it was named by URL. */
  repository?: string;
}

/** Reads `#123`, `pr:123`, `pr#123` or a pull request's URL; with `bareNumber`, `123` and `!123` too. */
export function parsePullRequestName(word: string, bareNumber = false): PullRequestName | null {
  const url = word.match(/^(https?:\/\/.+?)\/(?:-\/)?(?:pulls?|merge_requests)\/(\d{1,9})(?:[/?#].*)?$/);
  if (url) return { number: Number(url[2]), repository: url[1] };
  const number = word.match(bareNumber ? /^(?:#|!|[pm]r[:#])?(\d{1,9})$/i : /^(?:#|[pm]r[:#])(\d{1,9})$/i)?.[1];
  return number ? { number: Number(number) } : null;
}
