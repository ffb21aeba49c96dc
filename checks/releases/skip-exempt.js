// A setup file for a release's suite. Exempt tests are skipped, because one that fails could disturb its neighbours.
import { beforeEach, inject } from 'vitest';
import { covers } from './exemptions.js';

const nameOf = (task) => (task.suite ? `${nameOf(task.suite)} > ${task.name}` : `${task.file.name} > ${task.name}`);

beforeEach(({ task, skip }) => {
  if (inject('exempt').some((pattern) => covers(pattern, nameOf(task)))) skip();
});
