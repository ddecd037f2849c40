/**
 * Each public module that loads Effect imports this first, by the alias `requirements`.
 *
 * On the wrong Effect, Node fails to link the program before any of it runs, so no code can explain. But its error names
 * the file whose import failed. So this file imports a module that only the right Effect has, and its name is the advice.
 */
import "effect/FiberRef"
import { checkNodeVersion } from "../mechanisms/base/nodeVersion.js"

checkNodeVersion("@effect-pal/core", "20.18")
