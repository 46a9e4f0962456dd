/** The kinds of failure that are not bugs, each with the command's exit code. */
export const EXIT_CODES = { usage: 2, input: 3, storage: 4, gate: 5 } as const;

export type ErrorCode = keyof typeof EXIT_CODES;

/** A failure that the user can act on. Its message gives the cause, the place and the remedy. */
export class CitybikeError extends Error {
  override readonly name = "CitybikeError";
  readonly code: ErrorCode;
  readonly exitCode: number;

  constructor(code: ErrorCode, message: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.exitCode = EXIT_CODES[code];
  }
}

/** A wrong flag, argument or option. */
export const usageError = (message: string, cause?: unknown): CitybikeError =>
  new CitybikeError("usage", message, cause);

/** An input or model that cannot be used as it is; a retry would fail the same way. */
export const inputError = (message: string, cause?: unknown): CitybikeError =>
  new CitybikeError("input", message, cause);

/** A failure of a disk, a store or a cluster, which is worth a retry. */
export const storageError = (message: string, cause?: unknown): CitybikeError =>
  new CitybikeError("storage", message, cause);

/** The text of anything thrown; some libraries throw strings. */
export const messageOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : String(thrown));
