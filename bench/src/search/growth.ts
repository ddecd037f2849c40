/** Ten times the records, and records of twice the size. */
import { check, type Row } from "../measure.js"
import { ask, cost, makeCatalog, settledMemory, start } from "./servers.js"
import { memoryRows, startFour } from "./serving.js"

const COUNTS = [1, 60_000, 600_000, 6_000_000]
/** The words of a body with which 600,000 records make a file of about 220 MB. */
const LONG_BODY_WORDS = 48

const measure = async (count: number) => {
  const { name, path } = await makeCatalog(count)
  const server = await start({ pool: "ours", path })
  check((await ask<{ documents: number }>(server, "/stats")).documents, count)
  const [{ residentMiB }] = await settledMemory([server])
  const { loadSeconds } = await ask<{ loadSeconds: number }>(server, "/report")
  await server.stop()
  return { name, path, residentMiB, loadSeconds }
}

export async function* bigsearch(): AsyncGenerator<Row> {
  const sizes = []
  for (const count of COUNTS) sizes.push(await measure(count))
  const [base, ...others] = sizes
  for (const [index, size] of others.slice(1).entries()) {
    const row = (work: string, unit: string, figure: "loadSeconds" | "residentMiB") =>
      cost(work, unit, size[figure] - base[figure], 10 * (others[index][figure] - base[figure]), "ten times a tenth")
    yield row(`time added, ${size.name}`, "s", "loadSeconds")
    yield row("  memory added", "MiB", "residentMiB")
  }

  const catalog = await makeCatalog(600_000, LONG_BODY_WORDS)
  const servers = await startFour(catalog, base)
  yield* memoryRows(catalog.name, await settledMemory(servers))
  await Promise.all(servers.map((server) => server.stop()))
}
