export { parsePullRequestName as parseRequestName } from "./pull_request_name.ts";
