/** Not public: what the native layers need to load their addon. It loads neither threads nor Effect. */
export { findMainUrl } from "../internal/entry.js"
export { describeErrno } from "../internal/errors.js"
export { IS_RESTRICTED } from "../internal/permissions.js"
export { requireFrom } from "../internal/requireFrom.js"
export { RUNTIME } from "../internal/runtime.js"
