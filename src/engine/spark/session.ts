import { randomUUID } from "node:crypto";
import { Client, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { TOOL_VERSION } from "../../version.js";
import type { Address } from "./address.js";
import { errorIdOf, explainFailure, silentServer } from "./failures.js";
import { INTERRUPT_ALL, INTERRUPT_ONE, methodOf, type Responses } from "./protocol.js";

/** One session on a Spark Connect server. Every failure comes out explained. */
export interface Session {
  sparkVersion: string;
  call<Name extends keyof Responses>(name: Name, request: object): Promise<Responses[Name]>;
  /** Runs a plan, and gives its result as Arrow streams. */
  execute(plan: object): AsyncIterable<Uint8Array>;
  /** Runs the plans, even after an abort, then releases the session. Never fails. */
  close(lastPlans: object[]): Promise<void>;
}

/** A stopped job has 8 s in all, for two such waits. */
const FAREWELL_MILLISECONDS = 3500;
const HEARTBEAT_MILLISECONDS = 5000;
const ASK_VERSION = { sparkVersion: {} };

const ignore = (): void => {};

export async function openSession(address: Address, timeoutSeconds: number, signal: AbortSignal): Promise<Session> {
  const client = new Client(
    `dns:${address.target}`,
    address.tls ? credentials.createSsl() : credentials.createInsecure(),
    {
      "grpc.max_receive_message_length": -1,
      "grpc.service_config_disable_resolution": 1,
      "grpc.enable_http_proxy": address.loopback ? 0 : 1,
      "grpc.use_local_subchannel_pool": 1,
    },
  );
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(address.headers)) metadata.set(name, value);
  const identity = { sessionId: randomUUID(), userContext: { userId: address.userId } };
  /** Sent back with each call, so that a restarted server does not pass for the one that holds our views. */
  let serverSessionId: string | undefined;
  let lost: Error | undefined;
  let interrupting: Promise<unknown> | undefined;
  const running = new Set<{ cancel(): void }>();

  function send<Name extends keyof Responses>(name: Name, request: object, limit?: number): Promise<Responses[Name]> {
    return new Promise((resolve, reject) => {
      const message = { ...identity, serverSessionId, ...request };
      const options = limit ? { deadline: Date.now() + limit } : {};
      const call = client.makeUnaryRequest(...methodOf(name), message, metadata, options, (error, response) => {
        running.delete(call);
        if (response) resolve(response);
        else reject(error);
      });
      running.add(call);
    });
  }

  async function* stream(plan: object, limit?: number): AsyncIterable<Uint8Array> {
    const operationId = randomUUID();
    const message = { ...identity, serverSessionId, plan, operationId, clientType: `citybike-kmeans/${TOOL_VERSION}` };
    const options = limit ? { deadline: Date.now() + limit } : {};
    const call = client.makeServerStreamRequest(...methodOf("ExecutePlan"), message, metadata, options);
    let ended = false;
    running.add(call);
    call.on("error", ignore).on("status", () => {
      ended = true;
    });
    try {
      for await (const { arrowBatch } of call as AsyncIterable<Responses["ExecutePlan"]>) {
        // Copied, because Arrow's columns must start on 8-byte boundaries and a message's bytes start anywhere.
        if (arrowBatch) yield new Uint8Array(arrowBatch.data);
      }
    } finally {
      running.delete(call);
      if (!ended) {
        call.cancel();
        await send("Interrupt", { interruptType: INTERRUPT_ONE, operationId }, FAREWELL_MILLISECONDS).catch(ignore);
      }
    }
  }

  function cancelCalls(): void {
    for (const call of [...running]) call.cancel();
  }

  // Hanging up does not stop a query; the server has to be told.
  function interrupt(): void {
    cancelCalls();
    if (!serverSessionId || lost) return;
    interrupting = send("Interrupt", { interruptType: INTERRUPT_ALL }, FAREWELL_MILLISECONDS).catch(ignore);
  }

  async function explain(thrown: unknown): Promise<unknown> {
    await interrupting;
    if (signal.aborted) return signal.reason;
    if (lost) return lost;
    if (!(thrown instanceof Error && "metadata" in thrown)) return thrown;
    const error = thrown as ServiceError;
    if (error.code === status.DEADLINE_EXCEEDED) return silentServer(address, timeoutSeconds);
    const errorId = errorIdOf(error);
    const chain = errorId ? await send("FetchErrorDetails", { errorId }, timeoutSeconds * 1000).catch(ignore) : null;
    return explainFailure(error, chain?.errors ?? [], address, serverSessionId !== undefined);
  }

  function checkAlive(): void {
    signal.throwIfAborted();
    if (lost) throw lost;
  }

  async function call<Name extends keyof Responses>(
    name: Name,
    request: object,
    limit?: number,
  ): Promise<Responses[Name]> {
    checkAlive();
    return send(name, request, limit).catch(async (error: unknown) => {
      throw await explain(error);
    });
  }

  // A query may rightly be silent for hours, and gRPC's own pings make Spark hang up, so ask it something small.
  function beat(): void {
    send("AnalyzePlan", ASK_VERSION, timeoutSeconds * 1000).catch((error: ServiceError) => {
      if (error.code !== status.DEADLINE_EXCEEDED) return;
      lost = silentServer(address, timeoutSeconds);
      cancelCalls();
    });
  }

  const heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS).unref();
  signal.addEventListener("abort", interrupt);

  async function close(lastPlans: object[]): Promise<void> {
    clearInterval(heartbeat);
    signal.removeEventListener("abort", interrupt);
    if (serverSessionId && !lost) {
      const limit = signal.aborted ? FAREWELL_MILLISECONDS : timeoutSeconds * 1000;
      const finish = async (plan: object): Promise<void> => {
        for await (const _ of stream(plan, limit));
      };
      await Promise.allSettled(lastPlans.map(finish));
      await send("ReleaseSession", {}, limit).catch(ignore);
    }
    cancelCalls();
    client.close();
  }

  const greeting = await call("AnalyzePlan", ASK_VERSION, timeoutSeconds * 1000).catch(async (error: unknown) => {
    await close([]);
    throw error;
  });
  serverSessionId = greeting.serverSessionId ?? "";
  return {
    sparkVersion: greeting.sparkVersion?.text ?? "",
    call,
    async *execute(plan) {
      checkAlive();
      try {
        yield* stream(plan);
      } catch (error) {
        throw await explain(error);
      }
    },
    close,
  };
}
