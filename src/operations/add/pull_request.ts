export type { PullRequestPlan as PullRequest } from "./pull_request/plan.ts";
