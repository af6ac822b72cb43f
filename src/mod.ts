export { GwError } from "./sys/errors.ts";
