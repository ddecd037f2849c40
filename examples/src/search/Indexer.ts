// Reads JSON Lines, and notes which documents have each word.
import { type Document, PAGE_IDS, wordsOf } from "./ranking.js"

const LINE_FEED = 10

/** It drops a byte-order mark. */
export const utf8: { decode(bytes: Uint8Array): string } = new TextDecoder("utf-8", { fatal: true })

const isText = (value: unknown): boolean => typeof value === "string"

const parse = (text: string): Document => {
  const document = JSON.parse(text)
  const { body, id, tags, title } = document ?? {}
  if (!isText(id) && !Number.isSafeInteger(id)) throw new Error('"id" must be a string, or an integer below 2^53')
  if (!isText(title)) throw new Error('"title" must be a string')
  if (!isText(body ?? "")) throw new Error('"body" must be a string')
  if (!Array.isArray(tags ?? []) || tags?.every(isText) === false) throw new Error('"tags" must be a list of strings')
  return document
}

export class Indexer {
  private readonly seen = new Set<string>()
  private readonly lists = new Map<string, Array<number>>()
  private line = 0

  /** Takes the file's next whole lines, and gives their documents by id. Throws at a bad line, with its number. */
  read(bytes: Uint8Array): Array<[string, Document]> {
    const entries: Array<[string, Document]> = []
    for (let start = 0; start < bytes.length; ) {
      const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length
      this.line++
      try {
        const text = utf8.decode(bytes.subarray(start, end)).trim()
        if (text !== "") entries.push(this.add(parse(text)))
      } catch (cause) {
        const rule = cause instanceof SyntaxError ? "each line must be one JSON object. " : ""
        throw new Error(`line ${this.line}: ${rule}${(cause as Error).message}`)
      }
      start = end
    }
    return entries
  }

  *ids(): Generator<[string, Array<string>]> {
    const ids = [...this.seen]
    for (let at = 0; at < ids.length; at += PAGE_IDS) yield [String(at / PAGE_IDS), ids.slice(at, at + PAGE_IDS)]
  }

  /** Each is valid until the next, which suits a SharedMap. An array for each would leave memory that `malloc` keeps. */
  *postings(): Generator<[string, Uint32Array]> {
    const scratch = new Uint32Array(this.seen.size)
    for (const [word, list] of this.lists) {
      scratch.set(list)
      yield [word, scratch.subarray(0, list.length)]
    }
  }

  private add(document: Document): [string, Document] {
    const [id, number] = [String(document.id), this.seen.size]
    if (this.seen.has(id)) throw new Error(`an earlier line has the id ${JSON.stringify(id)} too`)
    this.seen.add(id)
    this.post(document.title, number * 2 + 1)
    this.post([document.body, ...(document.tags ?? [])].join(" "), number * 2)
    return [id, document]
  }

  private post(text: string, posting: number): void {
    for (const word of wordsOf(text)) {
      const list = this.lists.get(word)
      if (list === undefined) this.lists.set(word, [posting])
      else if (list[list.length - 1] < posting) list.push(posting)
    }
  }
}
