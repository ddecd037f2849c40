// Not imported by a public module itself, where on the wrong Effect its failure would race with that of the requirements.
export { KeyValueStore as KeyValueStoreTag } from "@effect/platform/KeyValueStore"
