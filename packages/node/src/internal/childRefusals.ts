/** Where a program cannot have child processes. */
import { ThreadError } from "@effect-pal/core/PalError"
import { forbiddenToChildren } from "./permissions.js"

const { Bun, Deno } = globalThis as {
  Bun?: { isStandaloneExecutable?: boolean }
  Deno?: { build: { standalone?: boolean } }
}

const isSingleExecutable = (): boolean | undefined =>
  Bun?.isStandaloneExecutable ?? Deno?.build.standalone ?? process.getBuiltinModule("node:sea")?.isSea()

/** Throws a `ThreadError`. */
export const checkChildrenAllowed = (): void => {
  const why = isSingleExecutable() ? "a single executable can start only its own program" : forbiddenToChildren()
  if (why !== undefined) throw new ThreadError({ reason: "Refused", detail: `Cannot start a process: ${why}` })
}
