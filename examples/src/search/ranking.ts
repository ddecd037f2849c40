// How text becomes words, and words become hits. It works on any maps, shared or not.

/** One line of the file. Any other fields are kept, and not searched. */
export interface Document {
  readonly id: string | number
  readonly title: string
  readonly body?: string | null
  readonly tags?: ReadonlyArray<string> | null
}

interface Lookup<V> {
  get(key: string): V | undefined
}

export interface Index {
  /** By id. */
  readonly documents: Lookup<Document> & { readonly size: number }
  /** The ids in the file's order, by page. An entry for each would take more room than the id does. */
  readonly ids: Lookup<ReadonlyArray<string>>
  /** The documents that have each word, in order: twice the number, plus 1 if the word is in the title. */
  readonly postings: Lookup<Uint32Array>
}

export interface Results {
  readonly total: number
  readonly hits: ReadonlyArray<Pick<Document, "id" | "title">>
}

export const PAGE_IDS = 16
const MAX_HITS = 10
const MAX_QUERY_WORDS = 16

export const wordsOf = (text: string): Array<string> =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []

const documentAt = ({ documents, ids }: Index, number: number): Document | undefined => {
  const id = ids.get(String(Math.floor(number / PAGE_IDS)))?.[number % PAGE_IDS]
  return id === undefined ? undefined : documents.get(id)
}

/** A query that finds the document with this number, if there is one. */
export const sampleQuery = (index: Index, number: number): string =>
  wordsOf(documentAt(index, number)?.title ?? "")
    .slice(0, 2)
    .join(" ")

/** The first position whose posting is at least `least`. */
const seek = (list: Uint32Array, least: number): number => {
  let low = 0
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >>> 1
    if (list[middle] < least) low = middle + 1
    else high = middle
  }
  return low
}

/** How many of the words are in this document's title, or -1 if it lacks one. */
const scoreOf = (number: number, lists: ReadonlyArray<Uint32Array>): number => {
  let score = 0
  for (const list of lists) {
    const at = seek(list, number * 2)
    if (at === list.length || list[at] >>> 1 !== number) return -1
    score += list[at] & 1
  }
  return score
}

/** The documents that have every word. Those with more of them in the title come first, and then the file's order counts. */
export const rank = (index: Index, query: string, stopWords: ReadonlySet<string>): Results => {
  const words = [...new Set(wordsOf(query))].filter((word) => !stopWords.has(word)).slice(0, MAX_QUERY_WORDS)
  const lists = words.map((word) => index.postings.get(word) ?? new Uint32Array())
  const [rarest = new Uint32Array(), ...others] = lists.sort((a, b) => a.length - b.length)

  const byScore = Array.from({ length: words.length + 1 }, (): Array<number> => [])
  let total = 0
  for (let at = 0; at < rarest.length; at++) {
    const number = rarest[at] >>> 1
    const score = scoreOf(number, others)
    if (score < 0) continue
    total++
    const equals = byScore[score + (rarest[at] & 1)]
    if (equals.length < MAX_HITS) equals.push(number)
  }

  const best = byScore.reverse().flat().slice(0, MAX_HITS)
  const documents = best.flatMap((number) => documentAt(index, number) ?? [])
  return { total, hits: documents.map(({ id, title }) => ({ id, title })) }
}
