/** `pnpm bench [--json] [GROUP...]` */
import { availableParallelism, cpus } from "node:os"
import { files } from "./files.js"
import { locks } from "./locks.js"
import type { Row } from "./measure.js"
import { pool } from "./pool.js"
import { seeds } from "./seeds.js"
import { sockets } from "./sockets.js"
import { stores } from "./stores.js"

const GROUPS: Readonly<Record<string, () => AsyncGenerator<Row>>> = { pool, files, locks, seeds, stores, sockets }

const args = process.argv.slice(2)
const json = args.includes("--json")
const names = args.filter((arg) => arg !== "--json" && arg !== "--")
if (names.some((name) => !Object.hasOwn(GROUPS, name))) {
  console.error(`Usage: pnpm bench [--json] [${Object.keys(GROUPS).join("|")}]...`)
  process.exit(2)
}

const machine = `Node ${process.version}, ${availableParallelism()} x ${cpus()[0]?.model}`
const perSecond = (rate: number) => `${Number(rate.toPrecision(3)).toLocaleString("en")}/s`.padStart(14)
const rows: Array<Row> = []
if (!json) console.log(`${machine}\n\n${"Work".padEnd(50)}${"effect-pal".padStart(14)}${"peer".padStart(14)}    ratio`)
for (const name of names.length > 0 ? names : Object.keys(GROUPS)) {
  for await (const row of GROUPS[name]()) {
    rows.push(row)
    const ratio = `${row.ratio.toFixed(2)}x`.padStart(9)
    if (!json) console.log(`${row.work.padEnd(50)}${perSecond(row.ours)}${perSecond(row.theirs)}${ratio}  ${row.peer}`)
  }
}
if (json) console.log(JSON.stringify({ machine, rows }, undefined, 2))
