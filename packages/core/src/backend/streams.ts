/** Not public: what a layer that starts no engine needs to make a Stream. */
export { fromElements } from "#twin/batches.js"
