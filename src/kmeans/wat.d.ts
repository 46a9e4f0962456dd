/** scripts/wasm.js compiles WebAssembly text as it is imported. */
declare module "*.wat" {
  const bytes: Uint8Array;
  export default bytes;
}
