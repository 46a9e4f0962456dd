import { usageError } from "../errors.js";
import { localStore } from "./local.js";
import { isLocal, redact } from "./location.js";
import type { Store } from "./store.js";

/** One store for every kind of location, which hands each call to the store that serves it. */
export function openStorage(signal?: AbortSignal): Store {
  async function storeFor(location: string): Promise<Store> {
    signal?.throwIfAborted();
    if (isLocal(location)) return localStore;
    throw usageError(`${redact(location)}: this kind of location is not supported. Give a path.`);
  }
  return {
    read: async (location) => (await storeFor(location)).read(location),
    write: async (location, content) => (await storeFor(location)).write(location, content),
    download: async (location, path) => (await storeFor(location)).download(location, path),
    upload: async (path, location) => (await storeFor(location)).upload(path, location),
    list: async (location) => (await storeFor(location)).list(location),
    remove: async (location) => (await storeFor(location)).remove(location),
  };
}
