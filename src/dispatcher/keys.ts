/** The list that a circle's jobs arrive in. lua/lib has the other keys. */
export const workQueueKey = (workerId: string): string => `hero:work_queue:${workerId}`;
