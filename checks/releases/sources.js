/** The module of a release's `src` behind each entry point. A release has only some of them. */
export const ENTRY_SOURCES = {
  'flate2-ts': 'index',
  'flate2-ts/read': 'read/index',
  'flate2-ts/write': 'write/index',
  'flate2-ts/bufread': 'bufread/index',
  'flate2-ts/node': 'node/index',
  'flate2-ts/web': 'web/index',
  'flate2-ts/thread': 'thread/node/index',
  'flate2-ts/worker': 'thread/node/worker-node',
  'flate2-ts/zstream': 'zstream/index',
  'flate2-ts/seek': 'seek/index',
  'flate2-ts/native': 'native/index',
  'flate2-ts/compat/zlib': 'compat/zlib/index',
  'flate2-ts/compat/pako': 'compat/pako/index',
};

/** The modules that two entry points lead to outside Node, where the `node` condition does not hold. */
export const BROWSER_SOURCES = { './thread': 'thread/web/index', './native': 'native/without-host' };
