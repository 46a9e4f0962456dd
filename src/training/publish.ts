import type { Workspace } from "../engine/workspace.js";
import { CitybikeError } from "../errors.js";
import type { Source } from "../input/table.js";
import type { Clustering } from "../model/clustering.js";
import { type CurrentClustering, readCurrentClustering } from "../model/current.js";
import { saveModel } from "../model/save.js";
import type { Picture, Summary } from "../model/summary.js";
import { type Draft, promote } from "../model/versions.js";
import type { TrainSettings } from "../options/train.js";
import { joinLocation } from "../storage/location.js";

export interface Trained {
  model: Clustering;
  summary: Summary;
  picture: Picture;
  sources: Source[];
}

/** The model to follow. A damaged one is passed over, since a new model is the cure for it. */
export async function findCurrent(root: string, { storage, log }: Workspace): Promise<CurrentClustering | null> {
  try {
    return await readCurrentClustering(root, storage);
  } catch (error) {
    if (!(error instanceof CitybikeError) || error.code !== "input") throw error;
    log.warn({}, `Clusters are numbered afresh and no gate applies, as the current model won't load. ${error.message}`);
    return null;
  }
}

/** Writes the summary, the report and the model, which makes the version whole. */
export async function finishVersion(
  draft: Draft,
  { model, summary, sources }: Trained,
  settings: TrainSettings,
  { storage }: Workspace,
): Promise<void> {
  const files = { "summary.json": `${JSON.stringify(summary, null, 2)}\n` };
  for (const [name, content] of Object.entries(files)) {
    await storage.write(draft.file(name), content);
    if (settings.artifacts) await storage.write(joinLocation(settings.artifacts, name), content);
  }
  const { read, used, rejected } = summary.rows;
  await saveModel(draft, model, { inputs: sources, options: settings, rows: { read, used, rejected } }, storage);
}

/** Makes a whole version current, unless it failed a gate. */
export async function release(summary: Summary, settings: TrainSettings, { storage, log }: Workspace): Promise<void> {
  const { version, location, current, drift } = summary;
  if (drift) {
    const { previousVersion, rowsKept, rowsChanged, maxMoved, unit } = drift;
    const message = `${rowsKept} of ${rowsKept + rowsChanged} rows keep their cluster number from ${previousVersion}.`;
    log.info({ previousVersion, rowsKept, rowsChanged, maxMoved, unit }, message);
  }
  if (current) await promote(settings.output, version, storage);
  log.info({ version, location, current }, `Saved version ${version}${current ? ", which is now current" : ""}.`);
}
