import * as Task from "@effect-pal/core/Task"

export const shout = Task.make(import.meta.url, "shout", (text: string) => text.toUpperCase())
