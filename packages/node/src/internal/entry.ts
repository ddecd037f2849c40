/** Which file a new thread or child process runs. */
import { existsSync, realpathSync } from "node:fs"
import { resolve } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { requireFrom } from "./requireFrom.js"
import type { Terminal } from "./terminal.js"

/** The options that a layer passes on to its threads and processes, and they to theirs. */
export interface ThreadOptions {
  readonly worker?: string | URL | undefined
  readonly io?: string | undefined
  /** Set by a family whose threads cannot do without its addon. */
  readonly needsAddon?: boolean | undefined
}

/** What a thread or a child process is told of its program. It is plain JSON. */
export interface Program {
  readonly mainUrl: string | undefined
  readonly options: ThreadOptions
  readonly argv: ReadonlyArray<string>
  readonly terminal: Terminal
  /** Whether the parent runs under Node's permission model. */
  readonly isRestricted: boolean
}

/** Throws if there is no entry. */
export type Locate = () => { readonly entry: URL; readonly program: Program }

export const BUNDLING_ADVICE: string =
  "In a bundled program, bundle a second entry that calls NodeWorker.run or NativeWorker.run with your task modules, " +
  "and give its URL to the layer as the `worker` option"

/** The program's entry. Node allows its name without an extension, and follows links to it. */
export const findMainUrl = (): string | undefined => {
  try {
    const path = resolve(process.argv[1])
    return pathToFileURL(requireFrom(path).resolve(path)).href
  } catch {
    return undefined
  }
}

/**
 * A family's thread entry, from the URL of a module in the same folder. webpack and Turbopack take
 * `new URL("./file.js", import.meta.url)` for an asset, and copy that file away from its imports.
 */
export const entryBeside = (moduleUrl: string): URL => new URL("./effect-pal-thread.js", moduleUrl)

export const findEntry = (worker: string | URL | undefined, ownEntry: () => URL, mainUrl: string | undefined): URL => {
  if (worker === undefined) {
    // A CommonJS bundle has no `import.meta.url` to make the URL from.
    const entry = import.meta.url === undefined ? undefined : ownEntry()
    if (entry !== undefined && existsSync(entry)) return entry
    throw new Error(`effect-pal's own thread entry is not beside its code. ${BUNDLING_ADVICE}`)
  }
  const path = String(worker).startsWith("file:") ? fileURLToPath(worker) : resolve(String(worker))
  if (!existsSync(path)) throw new Error(`the \`worker\` option names ${path}, which does not exist`)
  const entry = pathToFileURL(realpathSync(path))
  if (entry.href === mainUrl) throw new Error(`the \`worker\` option names the main program. ${BUNDLING_ADVICE}`)
  return entry
}

const NOT_BUNDLED = ["ERR_MODULE_NOT_FOUND", "ERR_UNKNOWN_FILE_EXTENSION"]

export const neverServed = (entry: URL): Error =>
  new Error(`${fileURLToPath(entry)} ended without serving tasks. ${BUNDLING_ADVICE}`)

/** For what a `worker` entry threw before it served. Adds advice if the entry looks like source that was only copied. */
export const explainEntryError = (thrown: unknown): unknown => {
  const { code = "", message } = (thrown ?? {}) as Partial<NodeJS.ErrnoException>
  if (!NOT_BUNDLED.includes(code)) return thrown

  const advice =
    "The `worker` option must name the built entry. webpack copies the source that a `new URL` names, " +
    "unless its first argument has the comment `webpackIgnore: true`"
  return new Error(`${message}. ${advice}`, { cause: thrown })
}
