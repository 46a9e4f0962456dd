const megabytes = ({ peakBytes }) => `${Math.round(peakBytes / 1e6)} MB`;
const duration = (result) => result && `${result.seconds.toFixed(2)} s`;

const COLUMNS = {
  work: (row) => row.work,
  peer: (row) => row.peer?.name,
  "our time": (row) => duration(row.ours),
  "its time": (row) => duration(row.peer),
  "speed-up": (row) => row.speedup && `${row.speedup.toFixed(2)}×`,
  "WSSSE, ours / its": (row) => row.wssse?.map((value) => value.toPrecision(6)).join(" / "),
  "peak memory, ours / its": (row) => (row.memory ? `${megabytes(row.ours)} / ${megabytes(row.peer)}` : ""),
  target: (row) => row.target,
  met: (row) => ({ true: "yes", false: "**no**" })[row.met],
  note: (row) => row.note,
};

/** The rows as a Markdown table, without the columns that none of them fills. */
export function tableOf(rows) {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => rows.some(cell));
  const lines = [
    columns.map(([heading]) => heading),
    columns.map(() => "---"),
    ...rows.map((row) => columns.map(([, cell]) => cell(row) ?? "")),
  ];
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
