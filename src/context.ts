type LogMethod = (fields: object, message: string) => void;

/** The part of pino's interface that the jobs use, so any pino logger fits. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

/** How a job talks to whoever runs it. */
export interface Context {
  log: Logger;
  /** Stops the job, which cleans up and rejects with the signal's reason. */
  signal: AbortSignal;
  /** Told of each step as it starts, and of the share done where that is known. */
  progress: (step: string, share?: number) => void;
}

const ignore = (): void => {};

/** Fills in what a caller left out: silence, and no way to abort. */
export function completeContext(given: Partial<Context> = {}): Context {
  return {
    log: given.log ?? { debug: ignore, info: ignore, warn: ignore, error: ignore },
    signal: given.signal ?? new AbortController().signal,
    progress: given.progress ?? ignore,
  };
}
