import type { Workspace } from "../engine/workspace.js";
import { inputError } from "../errors.js";
import type { Features } from "./features.js";
import { FILE_COLUMN, RECORD_COLUMN, type Reject, type Table } from "./table.js";

/** What became of the records read: read = used + rejected. */
export interface Screening {
  read: number;
  used: number;
  rejected: number;
  /** The commonest reasons, commonest first, each with the first record that has it. */
  reasons: { reason: string; count: number; file: string; record: number | null }[];
}

/** Writes each unusable record to `location`, and fails when none is usable or more than `maxRejected` are not. */
export async function screenRows(
  table: Table,
  features: Pick<Features, "usable" | "reason">,
  { location, maxRejected }: { location: string; maxRejected: number },
  { engine, storage }: Workspace,
): Promise<Screening> {
  const rows = await engine.rows(
    `SELECT *, ${features.reason} AS citybike_reason FROM ${table.traced} WHERE NOT ${features.usable}`,
  );
  const rejects: Reject[] = [
    ...table.malformed,
    ...rows.map(({ [FILE_COLUMN]: file, [RECORD_COLUMN]: record, citybike_reason: reason, ...content }) => ({
      file: String(file),
      record: Number(record),
      reason: String(reason),
      content,
    })),
  ];
  const byReason = new Map<string, Screening["reasons"][number]>();
  for (const { reason, file, record } of rejects) {
    const tally = byReason.get(reason) ?? { reason, count: 0, file, record };
    byReason.set(reason, { ...tally, count: tally.count + 1 });
  }
  const reasons = [...byReason.values()].sort((a, b) => b.count - a.count).slice(0, 10);
  const read = table.rowCount + table.malformed.length;
  if (read === 0) throw inputError(`${table.name}: has no rows. Check that the export or download finished.`);
  if (rejects.length === read || rejects.length > maxRejected * read) {
    throw inputError(
      `${table.name}: ${rejects.length} of ${read} rows are unusable. Most common: ${reasons[0].reason}, ` +
        `first in record ${reasons[0].record}. Mend the file or raise --max-rejected.`,
    );
  }
  await storage.write(location, rejects.map((reject) => `${JSON.stringify(reject)}\n`).join(""));
  return { read, used: read - rejects.length, rejected: rejects.length, reasons };
}
