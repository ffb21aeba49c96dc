export const byId = (id) => document.getElementById(id);

/** File names come from strangers. A string among the `children` becomes text, and never markup. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
