// `npm start`: sets the checkout up, and runs the gzip example in this process, so that signals reach it.
import { setUp } from "./setup.mjs"

const withoutAddon = await setUp()
if (withoutAddon !== undefined) console.error(withoutAddon.trim())
// npm runs a script in the package's folder. The user's paths are relative to where the command was typed.
process.chdir(process.env.INIT_CWD ?? ".")
await import("../examples/dist/gzip/main.js")
