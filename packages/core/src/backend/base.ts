/** Not public: what a layer that starts no engine needs of core. It loads a few small modules, and no Effect. */
export { messageOf } from "../internal/mechanisms/base/check.js"
export { assert, present } from "../internal/mechanisms/base/invariant.js"
