import type { Repository } from "../../repository/repository.ts";
import type { Transaction } from "../../transaction/changes/change.ts";

/** Something that doctor has found. */
export interface Finding {
  /** A `fault` makes `gw doctor` exit with 1; `advice` does not. */
  severity: "fault" | "advice";
  message: string;
  /** What `--fix` does about it, or else what the user can do. */
  hint: string;
  fix?: (transaction: Transaction) => void | Promise<void>;
}

/** To add a check, write one of these and list it in `doctor.ts`. `paths` are the places given to `gw repair`. */
export type Check = (repo: Repository, paths: string[]) => Finding[] | Promise<Finding[]>;
