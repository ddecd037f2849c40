/** How a thread finds a task's code: by importing its module, or by name among the modules of a bundle. */

import { existsSync } from "node:fs"
import { isAbsolute, join } from "node:path"
import { pathToFileURL } from "node:url"
import {
  type Definition,
  isDefinition,
  messageOf,
  recordTasks,
  type TaskAddress
} from "@effect-pal/core/backend/thread"
import { TaskLoadError } from "@effect-pal/core/PalError"
import { BUNDLING_ADVICE } from "./entry.js"
import { requireFrom } from "./requireFrom.js"

const TYPESCRIPT = /\.[cm]?tsx?$/

const withoutQuery = (url: string): string => url.replace(/[?#].*$/s, "")

const refusal = ({ moduleUrl, name }: TaskAddress, reason: TaskLoadError["reason"], detail: string, cause?: unknown) =>
  new TaskLoadError({ reason, task: name, moduleUrl, detail, cause })

const pick = (address: TaskAddress, candidates: Iterable<unknown>, whenMissing: string): Definition => {
  const matches = [...new Set(candidates)].filter(isDefinition).filter((task) => task.name === address.name)
  if (matches.length === 1) return matches[0]
  if (matches.length === 0) throw refusal(address, "UnknownTask", whenMissing)
  throw refusal(address, "DuplicateName", `${matches.length} tasks have that name`)
}

const load = (url: string) => import(/* @vite-ignore */ /* webpackIgnore: true */ url)

let tsxRegistered = false

/**
 * Neither tsx's hooks nor Vitest's transform reach a new thread, so tsx is registered again if it can be found. Node's
 * own type stripping, or another loader, applies otherwise.
 */
const registerTsx = async (moduleUrl: string): Promise<void> => {
  const launchers = process.execArgv
    .filter((flag) => /[\\/]tsx[\\/]/.test(flag))
    .map((flag) => flag.replace(/^--[\w-]+=/, ""))
  const wanted = TYPESCRIPT.test(withoutQuery(moduleUrl)) || launchers.length > 0
  if (tsxRegistered || !wanted) return
  for (const from of [...launchers, moduleUrl, join(process.cwd(), "package.json")]) {
    let manifest: string
    try {
      manifest = requireFrom(from).resolve("tsx/package.json")
    } catch {
      continue
    }
    const require = requireFrom(manifest)
    require("tsx/cjs/api").register()
    // The CommonJS build of this API cannot find its own hooks, and Node cannot resolve an import from another place.
    const entry = require(manifest).exports["./esm/api"].import
    ;(await load(new URL(entry.default ?? entry, pathToFileURL(manifest)).href)).register()
    tsxRegistered = true
    return
  }
}

/** The end of the message for a module that did not load. */
const adviceOnFailure = (url: string): string => {
  // webpack and Next give a task the URL of its source, which may not have been deployed.
  if (url.startsWith("file:") && !existsSync(new URL(url))) return `. ${BUNDLING_ADVICE}`

  const needsLoader = TYPESCRIPT.test(withoutQuery(url)) && !tsxRegistered
  return needsLoader ? '. To run TypeScript tasks, install the loader "tsx", or compile them' : ""
}

const made: Array<Definition> = []

export const importTask = async (address: TaskAddress, mainUrl: string | undefined): Promise<Definition> => {
  const url = isAbsolute(address.moduleUrl) ? pathToFileURL(address.moduleUrl).href : address.moduleUrl
  if (withoutQuery(url) === mainUrl && !address.isMainGuarded) {
    const advice = "Run the program only `if (Task.isMain())`, or move the task to a module of its own"
    const detail = `that is the main program, which would run again. ${advice}. ${BUNDLING_ADVICE}`
    throw refusal(address, "MainModule", detail)
  }
  if (!URL.canParse(url))
    throw refusal(address, "ModuleFailed", `that is not a URL: pass import.meta.url or __filename. ${BUNDLING_ADVICE}`)
  let exported: object
  try {
    await registerTsx(url)
    exported = await recordTasks(made, () => load(url))
  } catch (cause) {
    throw refusal(address, "ModuleFailed", messageOf(cause) + adviceOnFailure(url), cause)
  }

  // Each query makes a module of its own. But a loader may add a query, on this thread or on the caller's.
  const versions = made.filter((task) => withoutQuery(task.moduleUrl) === withoutQuery(address.moduleUrl))
  const loadedAs = versions.some((task) => task.moduleUrl === address.moduleUrl)
    ? address.moduleUrl
    : versions.at(-1)?.moduleUrl
  const own = versions.filter((task) => task.moduleUrl === loadedAs)
  const candidates = own.some((task) => task.name === address.name) ? own : Object.values(exported)
  return pick(address, candidates, "the module makes no task of that name when it loads")
}

export const bundledTask = async (address: TaskAddress, modules: ReadonlyArray<object>): Promise<Definition> =>
  pick(
    address,
    modules.flatMap(Object.values),
    "no module that the `worker` entry passed to run exports a task of that name"
  )
