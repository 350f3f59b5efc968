// Keeps the user's work in the browser, from each edit on. Each draft has a key of its own, so that two tabs
// do not overwrite each other's.

import { workFrom } from "./work.js";
/** @import { Work } from "./work.js" */

/** @typedef {{id: string, time: number, work: Work}} Draft */

const PREFIX = "mcjit-draft:";
const MAX_DRAFTS = 30;

export function newDraftId() {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/**
 * Tells whether the work is stored. A browser may have no room for it, or allow no storage.
 * @param {string} id
 * @param {Work} work
 */
export function storeDraft(id, work) {
  try {
    const isNew = localStorage.getItem(PREFIX + id) === null;
    localStorage.setItem(PREFIX + id, JSON.stringify({ time: Date.now(), work }));
    if (isNew) dropSurplus(id);
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {string} id
 * @returns {Draft | null}
 */
export function loadDraft(id) {
  try {
    const { time, work } = JSON.parse(localStorage.getItem(PREFIX + id) ?? "");
    return { id, time: Number(time) || 0, work: workFrom(work) };
  } catch {
    return null;
  }
}

/** Returns the drafts that are worth offering, the latest first. */
export function recentDrafts() {
  const seen = new Set();
  return allDrafts().filter(({ work }) => {
    const json = JSON.stringify(work);
    return (work.text + work.code).trim() !== "" && !seen.has(json) && seen.add(json);
  });
}

/**
 * Drops the oldest drafts, but empty ones and copies before any that holds work of its own.
 * @param {string} currentId
 */
function dropSurplus(currentId) {
  const worthKeeping = new Set([currentId, ...recentDrafts().map(({ id }) => id)]);
  const ids = new Set([...worthKeeping, ...allDrafts().map(({ id }) => id)]);
  for (const id of [...ids].slice(MAX_DRAFTS)) localStorage.removeItem(PREFIX + id);
}

function allDrafts() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.flatMap((key) => loadDraft(key.slice(PREFIX.length)) ?? []).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}
