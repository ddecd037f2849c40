export const PRIORITIES = ["idle", "lowest", "belowNormal", "normal", "aboveNormal", "highest", "timeCritical"] as const

/** A thread's priority, from the lowest level to the highest. */
export type Priority = (typeof PRIORITIES)[number]
