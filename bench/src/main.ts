/** Takes `[--json] [--chart=FILE] [GROUP...]`. Each group has a process of its own, so that none shapes another's code. */
import { fork } from "node:child_process"
import { once } from "node:events"
import { writeFileSync } from "node:fs"
import { availableParallelism, cpus } from "node:os"
import { COMMAND } from "#twin/command.js"
import { chart } from "./chart.js"
import type { Row } from "./measure.js"

/** The module of each group, which exports it under its name. */
const GROUPS: Readonly<Record<string, string>> = {
  values: "values",
  shapes: "values",
  large: "values",
  classes: "values",
  pool: "pool",
  costs: "pool",
  leases: "leases",
  children: "children",
  shared: "shared",
  server: "http",
  search: "search/serving",
  bigsearch: "search/growth",
  warm: "search/first",
  files: "files",
  backlog: "backlog",
  filesystem: "fileSystem",
  openfiles: "fileSystem",
  uncached: "fileSystem",
  start: "processes",
  gzip: "processes",
  totals: "processes",
  views: "processes",
  locks: "locks",
  stores: "stores",
  leveldb: "stores",
  sockets: "sockets",
  seeds: "seeds"
}

const figure = (value: number, unit: string | undefined) =>
  `${Number(value.toPrecision(3)).toLocaleString("en")}${unit === undefined ? "/s" : ` ${unit}`}`
const line = (work: string, ours: string, theirs: string, ratio: string, peer: string) =>
  `${work.padEnd(52)}${ours.padStart(18)}${theirs.padStart(16)}${ratio.padStart(10)}  ${peer}`

const report = async (args: ReadonlyArray<string>): Promise<void> => {
  const json = args.includes("--json")
  const chartPath = args.find((arg) => arg.startsWith("--chart="))?.slice("--chart=".length)
  const names = args.filter((arg) => !["--json", "--", `--chart=${chartPath}`].includes(arg))
  if (names.some((name) => !Object.hasOwn(GROUPS, name))) {
    console.error(`Usage: ${COMMAND} [--json] [--chart=FILE] [${Object.keys(GROUPS).join("|")}]...`)
    process.exit(2)
  }
  const machine = `Node ${process.version}, ${availableParallelism()} x ${cpus()[0]?.model}`
  const rows: Array<Row> = []
  if (!json) console.log(`${machine}\n\n${line("Work", "effect-pal", "peer", "ratio", "")}`)
  for (const name of names.length > 0 ? names : Object.keys(GROUPS)) {
    const child = fork(process.argv[1], [name]).on("message", (row: Row) => {
      rows.push(row)
      const ratio = row.ratio === undefined ? "" : `${row.ratio.toFixed(2)}x`
      if (!json) console.log(line(row.work, figure(row.ours, row.unit), figure(row.theirs, row.unit), ratio, row.peer))
    })
    if ((await once(child, "close"))[0] !== 0) process.exitCode = 1
  }
  if (json) console.log(JSON.stringify({ machine, rows }, undefined, 2))
  if (chartPath !== undefined)
    writeFileSync(chartPath, chart(`effect-pal as a multiple of each peer (${machine})`, rows))
}

const args = process.argv.slice(2)
if (process.send === undefined) {
  await report(args)
} else {
  for await (const row of (await import(`./${GROUPS[args[0]]}.js`))[args[0]]()) process.send(row)
  process.disconnect()
}
