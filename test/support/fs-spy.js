// Loaded ahead of the command. Prints the steps of its commit, and makes the one that FS_SPY names go wrong.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const plan = JSON.parse(process.env.FS_SPY);
const counts = {};

for (const name of ['fchownSync', 'fchmodSync', 'futimesSync', 'fsyncSync', 'linkSync', 'renameSync', 'unlinkSync']) {
  const original = fs[name];
  fs[name] = (...args) => {
    fs.writeSync(1, `${name}\n`);
    counts[name] = (counts[name] ?? 0) + 1;
    if (name === plan.call && counts[name] === plan.count) {
      if (plan.code) throw Object.assign(new Error(plan.code), { code: plan.code });
      process.kill(process.pid, plan.signal);
    }
    return original(...args);
  };
}

// Only once the command has loaded and looks at its input: the other user may be unable to read the checkout.
const { lstatSync } = fs;
fs.lstatSync = (...args) => {
  if (plan.user && process.getuid() === 0) {
    process.setgroups([plan.group]);
    process.setgid(plan.user);
    process.setuid(plan.user);
  }
  return lstatSync(...args);
};
syncBuiltinESMExports();
