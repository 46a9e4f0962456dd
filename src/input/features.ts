import type { Workspace } from "../engine/workspace.js";
import { inputError } from "../errors.js";
import { findColumn } from "./columns.js";
import type { Table } from "./table.js";

/** Where latitude and longitude stand among the features. */
export interface Coordinates {
  latitude: number;
  longitude: number;
}

export interface FeatureRequest {
  /** Columns by name. Without it, the coordinates are found. */
  features?: string[];
  weight?: string;
  /** The features must be a coordinate pair; two columns with unfamiliar names are taken as latitude, longitude. */
  onGlobe?: boolean;
}

/** The numbers to cluster on, as SQL over the table's columns. */
export interface Features {
  names: string[];
  /** Set when the features are exactly a latitude and a longitude, in either order. */
  coordinates: Coordinates | null;
  /** A DOUBLE expression for each feature. */
  values: string[];
  weight: string | null;
  /** True for a row that can be used, and never NULL. */
  usable: string;
  /** Why a row cannot be used, as text. */
  reason: string;
}

export async function assembleFeatures(table: Table, request: FeatureRequest, workspace: Workspace): Promise<Features> {
  const { sql } = workspace.engine;
  const present = table.columns.map(({ name }) => name);
  const names = request.features ?? ["latitude", "longitude"];
  if (!request.features && !names.every((name) => present.includes(name))) {
    throw inputError(`${table.name}: no coordinates among ${present.join(", ")}. Name the columns with --features.`);
  }
  const numberIn = (name: string): string => `try_cast(${findColumn(table, name, sql).expression} AS DOUBLE)`;
  const values = names.map(numberIn);
  const weight = request.weight ? numberIn(request.weight) : null;
  const checks = values.map((value, at) => ({
    fits: `coalesce(abs(${value}) <= ${sql.number(1e150)}, false)`,
    reason: `${names[at]} is not a number`,
  }));
  if (weight) checks.push({ fits: `coalesce(${weight} >= 0, false)`, reason: `${request.weight} is not a weight` });
  const isPair = names.length === 2 && names.includes("latitude") && names.includes("longitude");
  return {
    names,
    coordinates: isPair ? { latitude: names.indexOf("latitude"), longitude: names.indexOf("longitude") } : null,
    values,
    weight,
    usable: `(${checks.map(({ fits }) => fits).join(" AND ")})`,
    reason: `CASE ${checks.map(({ fits, reason }) => `WHEN NOT ${fits} THEN ${sql.text(reason)}`).join(" ")} END`,
  };
}
