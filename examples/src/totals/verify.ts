import { once } from "node:events"
import { createReadStream } from "node:fs"
import { createInterface } from "node:readline"
import { add, type Totals } from "./sales.js"

/** The same sum with Node alone, on one thread. Events and `indexOf` are faster than `for await` and `split`. */
export const sumWithReadline = async (path: string): Promise<Totals> => {
  const totals: Totals = new Map()
  const lines = createInterface({ input: createReadStream(path), crlfDelay: Number.POSITIVE_INFINITY })

  lines.on("line", (line) => {
    const shopAt = line.indexOf(",", line.indexOf(",") + 1) + 1
    add(totals, line.slice(shopAt, line.indexOf(",", shopAt)), Number(line.slice(line.lastIndexOf(",") + 1)))
  })
  await once(lines, "close")
  return totals
}
