// Not imported by a public module itself, where on the wrong Effect their failure would race with that of the requirements.
export { FileSystem } from "@effect/platform/FileSystem"
export { Path } from "@effect/platform/Path"
