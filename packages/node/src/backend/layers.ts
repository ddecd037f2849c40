/** Not public: the Effect-facing parts of the node layers that `@effect-pal/native` builds on. */
export { withPlatformServices } from "../internal/effect3/platformServices.js"
