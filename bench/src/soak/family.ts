import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import { family } from "./settings.js"

/** The layers that the command line names. */
export const Pal: typeof NodePal | typeof NativePal = family === "node" ? NodePal : NativePal
