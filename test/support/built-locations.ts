export const workerUrl = () => new URL('../../dist/worker-node.js', import.meta.url);
export const fileTasksUrl = () => new URL('../../dist/file-tasks.js', import.meta.url);
