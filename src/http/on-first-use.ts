/** Loads a module when it is first needed. Give `require` a literal, so that bundlers follow it. */
export function onFirstUse<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load());
}
