/**
 * Node's own `require`, as a module at this path or file URL would have it. Bundlers rewrite an imported `createRequire`:
 * webpack warns of it, and its `resolve` gives a number. They leave this one alone.
 */
export const requireFrom = (place: string): NodeJS.Require =>
  process.getBuiltinModule("node:module").createRequire(place)
