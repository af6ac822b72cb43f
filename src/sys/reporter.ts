/** How an operation tells its caller what is going on. Operations themselves never print. */
export interface Reporter {
  note(message: string): void;
  warn(message: string, hint?: string): void;
  /** `done` of `total` steps are finished; the display ends when they are equal. */
  progress(label: string, done: number, total: number): void;
}

export const silentReporter: Reporter = { note() {}, warn() {}, progress() {} };
