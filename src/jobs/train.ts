import type { Context } from "../context.js";
import { type Workspace, withWorkspace } from "../engine/workspace.js";
import { assembleFeatures } from "../input/features.js";
import { readTable } from "../input/read.js";
import { screenRows } from "../input/rejects.js";
import type { Clustering } from "../model/clustering.js";
import { saveModel } from "../model/save.js";
import type { Summary } from "../model/summary.js";
import { type Draft, promote, startVersion } from "../model/versions.js";
import { parseTrainOptions, type TrainOptions, type TrainSettings } from "../options/train.js";
import { redact } from "../storage/location.js";
import { compareRows } from "../training/columns.js";
import { openTrainingSet } from "../training/open.js";
import { writePredictions } from "../training/predictions.js";
import { selectModel } from "../training/select.js";

export async function train(options: TrainOptions, context?: Partial<Context>): Promise<Summary> {
  const settings = parseTrainOptions(options);
  return withWorkspace(settings, context, async (workspace) => {
    const draft = await startVersion(settings.output, workspace.storage);
    const summary = await fillVersion(draft, settings, workspace).catch(async (error: unknown) => {
      await draft.abandon();
      throw error;
    });
    await promote(settings.output, draft.id, workspace.storage);
    return summary;
  });
}

async function fillVersion(draft: Draft, settings: TrainSettings, workspace: Workspace): Promise<Summary> {
  const started = performance.now();
  const table = await readTable(settings, workspace, draft.file("data.parquet"));
  const converted = performance.now();
  const features = await assembleFeatures(table, { ...settings, onGlobe: settings.distance === "geodesic" }, workspace);
  const screen = { location: draft.file("rejects.jsonl"), maxRejected: settings.maxRejected };
  const { reasons, ...screened } = await screenRows(table, features, screen, workspace);
  const set = await openTrainingSet(table, features, settings, workspace);
  const selection = await selectModel(set, table.name, settings, workspace);
  const swept = performance.now();
  const model: Clustering = {
    kind: "kmeans",
    features: features.names,
    coordinates: features.coordinates,
    transform: set.transform,
    weight: settings.weight ?? null,
    maxRadius: settings.maxRadius?.value ?? null,
    centers: selection.centers.toSorted(compareRows),
  };
  const profile = await set.profile(model.centers);
  await writePredictions({ table, features, model, split: set.split }, draft.file("predictions.parquet"), workspace);
  const summary: Summary = {
    version: draft.id,
    location: draft.location,
    current: true,
    inputs: settings.inputs.map(redact),
    engine: workspace.engine.kind,
    features: model.features,
    coordinates: model.coordinates,
    distance: settings.distance,
    unit:
      settings.distance === "geodesic"
        ? "metres"
        : settings.standardize
          ? "standard deviations"
          : model.coordinates
            ? "degrees"
            : "feature units",
    standardize: settings.standardize,
    weight: model.weight,
    maxRadius: model.maxRadius,
    seed: settings.seed,
    refit: selection.refit,
    rows: { ...screened, ...set.counts },
    rejects: reasons,
    sweep: selection.sweep,
    k: model.centers.length,
    choice: selection.choice,
    centers: model.centers,
    sizes: profile.map(({ size }) => size),
    clusters: profile.map(({ radius, radiusMetres, nearest }) => ({
      radius,
      radiusMetres,
      nearest: nearest && { name: null, values: nearest },
    })),
    ...selection.scores,
    drift: null,
    gates: [],
    warnings: [],
    seconds: {
      convert: (converted - started) / 1000,
      sweep: (swept - converted) / 1000,
      total: (performance.now() - started) / 1000,
    },
  };
  await workspace.storage.write(draft.file("summary.json"), `${JSON.stringify(summary, null, 2)}\n`);
  await saveModel(
    draft,
    model,
    { inputs: await table.sources(), options: settings, rows: screened },
    workspace.storage,
  );
  return summary;
}
