import { schema as published } from "@octokit/graphql-schema";
import { buildClientSchema } from "graphql";
import { closedAt, type ForgeData, isOver, page, type Proposal } from "./proposal.ts";

export const schema = buildClientSchema(published.json, { assumeValid: true });

const CHECKS = { passing: "SUCCESS", failing: "FAILURE", pending: "PENDING" };
const REVIEWS = { approved: "APPROVED", "changes-requested": "CHANGES_REQUESTED", required: "REVIEW_REQUIRED" };

export function root({ host, projects, proposals }: ForgeData) {
  const user = (login: string) => ({ __typename: "User", id: `U_${login}`, login, name: login });
  const describe = (project: string) => ({
    id: `R_${project}`,
    name: project.split("/")[1],
    nameWithOwner: project,
    viewerPermission: projects[project]?.writable ? "WRITE" : "READ",
  });
  const pullRequest = (one: Proposal) => ({
    id: `PR_${one.number}`,
    number: one.number,
    url: `https://${host}/${one.project}/pull/${one.number}`,
    title: one.title,
    author: user(one.author),
    state: isOver(one) ? one.state.toUpperCase() : "OPEN",
    isDraft: one.state === "draft",
    closedAt: closedAt(one),
    baseRefName: one.base,
    headRefName: one.branch,
    headRefOid: one.head,
    isCrossRepository: one.fork !== undefined,
    maintainerCanModify: one.fork !== undefined && one.allowsEdits && !isOver(one),
    headRepository: one.forkDeleted ? null : describe(one.fork ?? one.project),
    headRepositoryOwner: user((one.fork ?? one.project).split("/")[0]),
    reviewDecision: one.review && REVIEWS[one.review],
    commits: { nodes: [{ commit: { statusCheckRollup: one.checks && { state: CHECKS[one.checks] } } }] },
  });
  return {
    repository({ owner, name }: Record<string, string>) {
      const project = `${owner}/${name}`.toLowerCase();
      if (!projects[project]) throw new Error(`Could not resolve to a Repository with the name '${project}'.`);
      const all = proposals.filter((one) => one.project === project);
      return {
        ...describe(project),
        pullRequest: ({ number }: { number: number }) =>
          all.filter((one) => one.number === number).map(pullRequest)[0] ??
            new Error(`Could not resolve to a PullRequest with the number of ${number}.`),
        pullRequests(
          args: { headRefName?: string; states?: string[]; first?: number; orderBy?: { direction: string } },
        ) {
          if (!args.first || args.first > 100) throw new Error("`first` must be between 1 and 100.");
          if (args.orderBy?.direction !== "DESC") throw new Error("This stand-in lists only the newest first.");
          const found = all.filter((one) =>
            one.branch === (args.headRefName ?? one.branch) && (args.states?.includes(pullRequest(one).state) ?? true)
          );
          return page(found, pullRequest, args);
        },
      };
    },
  };
}
