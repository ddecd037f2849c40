/** Not public: what a layer that starts no engine needs of core's work on fibers. */
export { keepContext } from "#twin/suspension.js"
