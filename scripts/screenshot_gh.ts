// Stands in for gh in the README's picture, so that recording it needs no network. It answers gw's one query.
const PULL_REQUESTS: Record<string, [number: number, checks: string, review: string | null]> = {
  "search": [41, "FAILURE", null],
  "search-ui": [42, "PENDING", null],
  "billing": [38, "SUCCESS", "APPROVED"],
};

const { query, variables }: { query: string; variables: Record<string, string> } = await new Response(
  Deno.stdin.readable,
).json();

const answers = [...query.matchAll(/(s\d+): [^]*?headRefName: \$(\w+)/g)].map(([, alias, variable = ""]) => {
  const headRefName = variables[variable] ?? "";
  const [number, state, reviewDecision] = PULL_REQUESTS[headRefName] ?? [];
  const node = {
    ...{ number, headRefName, reviewDecision, title: headRefName, url: `https://github.com/team/app/pull/${number}` },
    ...{ state: "OPEN", isCrossRepository: false, headRefOid: null, closedAt: null },
    commits: { nodes: [{ commit: { statusCheckRollup: { state } } }] },
  };
  return [alias, { pullRequests: { nodes: number ? [node] : [] } }];
});
Deno.stdout.writeSync(new TextEncoder().encode(JSON.stringify({ data: Object.fromEntries(answers) })));
