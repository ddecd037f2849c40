// The command line.
import { availableParallelism } from "node:os"
import { parseArgs } from "node:util"
import { commandOf } from "#twin/commands.js"

const USAGE = `Usage: ${commandOf("search")} FILE [--port 3000] [--threads COUNT] [--samples 300] [--generate COUNT]
Searches FILE, which has a line such as {"id": "a", "title": "Red lamp", "body": "...", "tags": ["home"]} for each document.
--samples is how many searches it runs before it listens. --generate first makes FILE, with that many documents.
The variable STOP_WORDS may name a file of words for queries to ignore.`

export interface Options {
  readonly path: string
  readonly port: number
  readonly threads: number
  readonly samples: number | undefined
  readonly generate: number | undefined
}

const integer = (name: string, text: string | undefined): number | undefined => {
  if (text !== undefined && !/^\d+$/.test(text)) throw new Error(`--${name} must be a whole number, and is "${text}"`)
  return text === undefined ? undefined : Number(text)
}

/** Ends the process if they are wrong. */
export const readOptions = (): Options => {
  try {
    const text = { type: "string" } as const
    const options = { port: text, threads: text, samples: text, generate: text, help: { type: "boolean" } } as const
    const { positionals, values } = parseArgs({ options, allowPositionals: true })
    if (values.help) {
      console.log(USAGE)
      process.exit(0)
    }
    if (positionals.length !== 1) throw new Error("Name one file")
    return {
      path: positionals[0],
      port: integer("port", values.port) ?? 3000,
      threads: integer("threads", values.threads) ?? availableParallelism(),
      samples: integer("samples", values.samples),
      generate: integer("generate", values.generate)
    }
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`)
    process.exit(2)
  }
}
