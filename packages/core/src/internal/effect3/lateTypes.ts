/** On Effect 3 no type that crosses threads needs a module that is slow to load. */
export type LateTypes = undefined

export const lateTypes: LateTypes = undefined
