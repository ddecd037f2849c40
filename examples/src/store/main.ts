// The command line of the store example, which takes no arguments.
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { exchange } from "./exchange.js"

const sum = await Effect.runPromise(Effect.provide(exchange(10_000, 16), NodePal.layer()))
console.log(`10000 items passed through 16 slots, and their sum is ${sum}`)
