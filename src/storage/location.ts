import { join, resolve } from "node:path";

/** A location is a local path unless it starts with a scheme, as `s3://` and `https://` do. */
export const isLocal = (location: string): boolean => !/^[a-z][a-z0-9+.-]+:\/\//i.test(location);

export const joinLocation = (folder: string, ...names: string[]): string =>
  isLocal(folder) ? join(folder, ...names) : [folder.replace(/\/+$/, ""), ...names].join("/");

export const absoluteLocation = (location: string): string => (isLocal(location) ? resolve(location) : location);

/** A location as it may be logged or stored: a URL loses its user, password, query and `;` parameters. */
export function redact(location: string): string {
  if (isLocal(location)) return location;
  const anonymous = location.replace(/^([^:]+:\/\/)[^/]*@/, "$1");
  return /^s3a?:/i.test(location) ? anonymous : anonymous.replace(/[?#;].*$/s, "");
}
