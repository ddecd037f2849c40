import { memory } from "./memory.js"
import { osThreads } from "./osThreads.js"
import type { Family } from "./serve.js"

export const family: Family = {
  memory,
  os: osThreads,
  async loadEffects(runner, options) {
    const [{ makeEffectSupport }, { platform }, { withPlatformServices }] = await Promise.all([
      import("@effect-pal/core/backend/effects"),
      import("./platform.js"),
      import("#twin/platformServices.js")
    ])
    return makeEffectSupport(runner, { platform: platform(options), withFileSystem: withPlatformServices })
  }
}
