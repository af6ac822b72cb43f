import { buildSchema } from "graphql";
import { closedAt, type ForgeData, isOver, page, type Proposal } from "./proposal.ts";

/** The part of GitLab's schema that gw uses, with the names and types of https://docs.gitlab.com/api/graphql/reference/. */
export const schema = buildSchema(`
  type Query { project(fullPath: ID!): Project }
  type Project {
    fullPath: ID!
    mergeRequest(iid: String!): MergeRequest
    mergeRequests(
      iids: [String!], sourceBranches: [String!], state: MergeRequestState, sort: MergeRequestSort = CREATED_DESC,
      first: Int, after: String
    ): MergeRequestConnection
  }
  type MergeRequestConnection { nodes: [MergeRequest] pageInfo: PageInfo! }
  type PageInfo { hasNextPage: Boolean! endCursor: String }
  type MergeRequest {
    iid: String! title: String! webUrl: String state: MergeRequestState! draft: Boolean! updatedAt: Time!
    author: MergeRequestAuthor diffHeadSha: String headPipeline: Pipeline userPermissions: MergeRequestPermissions!
    sourceBranch: String! sourceProject: Project sourceProjectId: Int targetBranch: String! targetProjectId: Int!
    approved: Boolean! approvedBy(first: Int): UserCoreConnection reviewers: MergeRequestReviewerConnection
  }
  type MergeRequestAuthor { username: String! }
  type MergeRequestPermissions { pushToSourceBranch: Boolean! }
  type MergeRequestReviewerConnection { nodes: [MergeRequestReviewer] }
  type MergeRequestReviewer { mergeRequestInteraction: UserMergeRequestInteraction }
  type UserMergeRequestInteraction { reviewState: MergeRequestReviewState }
  type UserCoreConnection { nodes: [UserCore] }
  type UserCore { username: String! }
  type Pipeline { status: PipelineStatusEnum! }
  scalar Time
  enum MergeRequestState { opened closed locked merged all }
  enum MergeRequestSort { CREATED_DESC UPDATED_DESC }
  enum MergeRequestReviewState { UNREVIEWED REQUESTED_CHANGES APPROVED }
  enum PipelineStatusEnum { SUCCESS FAILED RUNNING }
`);

const CHECKS = { passing: "SUCCESS", failing: "FAILED", pending: "RUNNING" };
const REVIEWS = { approved: "APPROVED", "changes-requested": "REQUESTED_CHANGES", required: "UNREVIEWED" };

export function root({ host, projects, proposals }: ForgeData) {
  const mergeRequest = (one: Proposal) => ({
    iid: String(one.number),
    title: one.title,
    webUrl: `https://${host}/${one.project}/-/merge_requests/${one.number}`,
    state: isOver(one) ? one.state : "opened",
    draft: one.state === "draft",
    updatedAt: closedAt(one) ?? new Date().toISOString(),
    author: { username: one.author },
    diffHeadSha: one.head,
    headPipeline: one.checks && { status: CHECKS[one.checks] },
    userPermissions: {
      pushToSourceBranch: !one.forkDeleted &&
        (!!projects[one.fork ?? one.project]?.writable || (one.allowsEdits && projects[one.project].writable)),
    },
    sourceBranch: one.branch,
    sourceProject: one.forkDeleted ? null : { fullPath: one.fork ?? one.project },
    sourceProjectId: one.forkDeleted ? null : one.fork ? 2 : 1,
    targetBranch: one.base,
    targetProjectId: 1,
    approved: one.review === undefined || one.review === "approved",
    approvedBy: { nodes: one.review === "approved" ? [{ username: "grace" }] : [] },
    reviewers: { nodes: one.review ? [{ mergeRequestInteraction: { reviewState: REVIEWS[one.review] } }] : [] },
  });
  return {
    project({ fullPath }: { fullPath: string }) {
      const project = fullPath.toLowerCase();
      const all = proposals.filter((one) => one.project === project);
      return projects[project] && {
        fullPath: project,
        mergeRequest: ({ iid }: { iid: string }) => all.map(mergeRequest).find((one) => one.iid === iid),
        mergeRequests(args: { iids?: string[]; sourceBranches?: string[]; state?: string; first?: number }) {
          const found = all.filter((one) => {
            const { iid, sourceBranch, state } = mergeRequest(one);
            return (args.iids?.includes(iid) ?? true) && (args.sourceBranches?.includes(sourceBranch) ?? true) &&
              state === (args.state ?? state);
          });
          return page(found, mergeRequest, args);
        },
      };
    },
  };
}
