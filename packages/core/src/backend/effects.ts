/**
 * Not public: what a thread loads once a task needs Effect. It changes with the layer packages, in any release.
 */
export { makeEffectSupport } from "../internal/services/tasks/runEffects.js"
