// What outlives a reload of this tab. Storage may be forbidden or full, and the page works without.

/** @param {string} key */
export function recall(key) {
  try {
    return sessionStorage.getItem(`mmod.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} key @param {string} value */
export function remember(key, value) {
  try {
    // Removed first, so that a value that does not fit leaves no older one behind.
    sessionStorage.removeItem(`mmod.${key}`);
    if (value) sessionStorage.setItem(`mmod.${key}`, value);
  } catch {
    return;
  }
}
