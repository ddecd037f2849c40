/** The package that holds the addon. */
export const PACKAGE: string = "effect-pal"

/** What users import each family of layers from. */
export const NATIVE_LAYERS: string = "effect-pal/native"
export const NODE_LAYERS: string = "effect-pal/node"
