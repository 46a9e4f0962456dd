import type { Clustering } from "../model/clustering.js";
import type { Picture, Summary } from "../model/summary.js";
import { choiceSection } from "./curves.js";
import { page } from "./layout.js";
import { alerts, driftSection, rejectsSection, runSection } from "./run.js";

/** The files that show a run's result, by name. */
export function reportFiles(summary: Summary, _picture: Picture, _model: Clustering): Record<string, string> {
  const body = [
    alerts(summary),
    choiceSection(summary),
    driftSection(summary, "cluster"),
    rejectsSection(summary),
    runSection(summary),
  ];
  return { "report.html": page(`${summary.k} clusters`, body) };
}
