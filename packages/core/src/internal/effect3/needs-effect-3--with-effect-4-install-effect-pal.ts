/**
 * Each public module that loads Effect imports this first, by the alias `requirements`.
 *
 * On the wrong Effect, Node fails to link the program before any of it runs, so no code can explain. But its error names
 * the file whose import failed. So this file imports a module that only the right Effect has, and its name is the advice.
 */
import "effect/FiberRef"
import { checkNodeVersion, isBefore } from "../mechanisms/base/nodeVersion.js"

// Node 21 and the first of 22 lack `process.getBuiltinModule`.
checkNodeVersion("@effect-pal/core", isBefore(globalThis.process?.versions?.node ?? "0", "21") ? "20.18" : "22.3")
