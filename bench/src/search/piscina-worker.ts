/** Loads the index into Maps of its own before it takes a task, with the example's reader, and answers with its ranking. */
import { createReadStream, readFileSync } from "node:fs"
import { parentPort } from "node:worker_threads"
import { Piscina } from "piscina"
import { Indexer } from "../../../examples/dist/search/Indexer.js"
import { type Document, type Index, rank, sampleQuery, wordsOf } from "../../../examples/dist/search/ranking.js"

const load = async (path: string): Promise<Index> => {
  const [indexer, documents] = [new Indexer(), new Map<string, Document>()]
  let rest = Buffer.alloc(0)
  for await (const chunk of createReadStream(path, { highWaterMark: 256 * 1024 })) {
    const bytes = Buffer.concat([rest, chunk])
    const end = bytes.lastIndexOf("\n") + 1
    for (const [id, document] of indexer.read(bytes.subarray(0, end))) documents.set(id, document)
    rest = bytes.subarray(end)
  }
  const postings = new Map(Array.from(indexer.postings(), ([word, list]) => [word, list.slice()]))
  return { documents, ids: new Map(indexer.ids()), postings }
}

const index = await load(Piscina.workerData)
const stopWords = new Set(wordsOf(readFileSync(process.env.STOP_WORDS ?? "", "utf8")))
// So that the garbage of loading is not counted against it. From Node 22 this also compacts the heap, to half the size.
;(globalThis.gc as ((options: object) => void) | undefined)?.({
  type: "major",
  execution: "sync",
  flavor: "last-resort"
})
parentPort?.postMessage("loaded")

export default (text: string): unknown => rank(index, text, stopWords)
export const find = (id: string): unknown => index.documents.get(id)
export const sample = (number: number): string => {
  const text = sampleQuery(index, number)
  rank(index, text, stopWords)
  return text
}
export const stats = (): unknown => ({ documents: index.documents.size })
