// undici's entry point also loads fetch, WebSocket, caches and mocks. Without a proxy, this file is all we need.
declare module 'undici/lib/dispatcher/pool.js' {
  export { Pool as default } from 'undici';
}
