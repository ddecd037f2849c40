import { join } from "node:path"
import { root } from "./process.js"

/** An esbuild plugin that takes core from the compiler's own output, where each of its modules is still a file. */
export const compiledCore = {
  name: "compiled-core",
  setup({ onResolve }) {
    onResolve({ filter: /^@effect-pal\/core/ }, ({ path }) => {
      const name = path.slice("@effect-pal/core/".length) || "index"
      return name === "backend/requirements" ? undefined : { path: join(root, "packages/core/build", `${name}.js`) }
    })
  }
}
