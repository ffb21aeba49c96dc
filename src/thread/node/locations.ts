// The build puts these modules beside this code.

export const workerUrl = (): URL => new URL('./worker-node.js', import.meta.url);
export const fileTasksUrl = (): URL => new URL('./file-tasks.js', import.meta.url);
