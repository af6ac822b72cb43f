/** How an operation tells its caller what is going on. Operations themselves never print. */
export interface Reporter {
  note(message: string): void;
  warn(message: string, hint?: string): void;
  /** `done` of `total` steps are finished; the display ends when they are equal. */
  progress(label: string, done: number, total: number): void;
}

export const silentReporter: Reporter = { note() {}, warn() {}, progress() {} };

/** Shows `label` during one step that can take long and has nothing to count. */
export async function withProgress<T>(reporter: Reporter, label: string, step: () => T | Promise<T>): Promise<T> {
  reporter.progress(label, 0, 1);
  try {
    return await step();
  } finally {
    reporter.progress(label, 1, 1);
  }
}
