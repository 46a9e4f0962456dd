import { setTimeout as sleep } from "node:timers/promises";
import { usageError } from "../errors.js";

/** A positive number from a variable, or the fallback when it is unset or blank. */
export function numberFromEnvironment(name: string, fallback: number): number {
  const text = process.env[name];
  if (!text) return fallback;
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw usageError(`${name} is ${JSON.stringify(text)}; expected a number above 0.`);
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** How long a server may stay silent, before or during its answer. */
export const stallMilliseconds = (): number =>
  Math.min(LONGEST_TIMER, Math.ceil(numberFromEnvironment("CITYBIKE_STORAGE_TIMEOUT", 10) * 1000));

/** `passing` may be gone on the next try; so may `stall`, which has already cost a whole timeout. */
export type Fault = "passing" | "stall" | "lasting";

const ATTEMPTS = 6;
const STALLS = 3;
const FIRST_PAUSE_MILLISECONDS = 100;

/** Tries again after a fault that may pass, a bounded number of times, with growing pauses. */
export async function withRetries<T>(
  attempt: () => Promise<T>,
  faultOf: (error: unknown) => Fault,
  signal?: AbortSignal,
): Promise<T> {
  for (let attempts = 1, stalls = 0; ; attempts++) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      const fault = faultOf(error);
      if (fault === "stall") stalls++;
      if (fault === "lasting" || attempts === ATTEMPTS || stalls === STALLS) throw error;
    }
    // The jitter keeps jobs that failed together from coming back together.
    const pause = FIRST_PAUSE_MILLISECONDS * 2 ** (attempts - 1) * (0.5 + Math.random() / 2);
    await sleep(pause, undefined, { signal }).catch(() => {});
  }
}
