import { memory } from "./memory.js"
import type { Family } from "./serve.js"

export const family: Family = {
  memory,
  os: undefined,
  async loadEffects(runner, options) {
    const [{ makeEffectSupport }, { platform }] = await Promise.all([
      import("@effect-pal/core/backend/effects"),
      import("./platform.js")
    ])
    return makeEffectSupport(runner, platform(options))
  }
}
