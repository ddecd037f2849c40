/** Makes catalogs, starts contenders on them, and reads their memory. */
import { statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { writeCatalog } from "../../../examples/dist/search/catalog.js"
import { check, type Row } from "../measure.js"
import { scratchFolder } from "../scratch.js"
import { type Server, startServer } from "../server/client.js"
import type { Setup } from "./contender.js"
import type { Memory } from "./probes.js"

/** V8 gives memory back after a thread has been idle for eight seconds. */
const SETTLING_MILLIS = 10_000
const SETTLED_MIB = 2

const folder = scratchFolder()
process.env.STOP_WORDS = join(folder, "stop-words.txt")
writeFileSync(process.env.STOP_WORDS, "the and with for in of a")

export interface Catalog {
  readonly path: string
  readonly name: string
}

export const makeCatalog = async (count: number, bodyWords?: number): Promise<Catalog> => {
  const path = join(folder, `${count}-${bodyWords}.jsonl`)
  await writeCatalog(path, count, bodyWords)
  return { path, name: `${count.toLocaleString("en")} records of ${Math.round(statSync(path).size / 1e6)} MB` }
}

export const start = (setup: Setup): Promise<Server> => startServer("../search/contender", [JSON.stringify(setup)])

export const ask = async <A>(server: Server, path: string): Promise<A> => {
  const { body, status } = await server.call(path)
  check(status, 200)
  return JSON.parse(body)
}

/** Waits until none of them is still shrinking. */
export const settledMemory = async (servers: ReadonlyArray<Server>): Promise<Array<Memory>> => {
  const read = () => Promise.all(servers.map((server) => ask<Memory>(server, "/memory")))
  for (;;) {
    const before = await read()
    await sleep(SETTLING_MILLIS)
    const after = await read()
    if (after.every(({ residentMiB }, index) => residentMiB > before[index].residentMiB - SETTLED_MIB)) return after
  }
}

/** A row for what is better when it is lower. */
export const cost = (work: string, unit: string, ours: number, theirs: number, peer = "Piscina"): Row => ({
  work,
  unit,
  ours,
  peer,
  theirs,
  ...(ours > 0 && theirs > 0 ? { ratio: theirs / ours } : {})
})
