/** A pull or merge request as a test describes it. Only the first two fields are needed. */
export interface Proposal {
  number: number;
  branch: string;
  /** The project that it is aimed at. */
  project: string;
  /** The project that it comes from, if that is another. */
  fork?: string;
  forkDeleted?: boolean;
  /** Whether the fork lets the project's maintainers push. */
  allowsEdits: boolean;
  base: string;
  title: string;
  author: string;
  state: "open" | "draft" | "merged" | "closed";
  checks?: "passing" | "failing" | "pending";
  review?: "approved" | "changes-requested" | "required";
  head: string;
  /** By default, a moment after the question. */
  closedAt?: string;
}

/** What a stand-in knows. */
export interface ForgeData {
  host: string;
  /** Each project that the user can see, and whether they may push to it. */
  projects: Record<string, { writable: boolean }>;
  proposals: Proposal[];
}

export function isOver({ state }: Proposal) {
  return state === "merged" || state === "closed";
}

export function closedAt(proposal: Proposal) {
  return isOver(proposal) ? proposal.closedAt ?? new Date(Date.now() + 1000).toISOString() : null;
}

/** One page of a GraphQL connection, newest first. As on both forges, a cursor names an entry and not a position. */
export function page<T>(all: Proposal[], toNode: (one: Proposal) => T, { first = 100, after = "" } = {}) {
  const rest = all.filter(({ number }) => !after || number < Number(after)).sort((one, other) =>
    other.number - one.number
  );
  const shown = rest.slice(0, first);
  return { nodes: shown.map(toNode), pageInfo: { hasNextPage: rest.length > first, endCursor: shown.at(-1)?.number } };
}
