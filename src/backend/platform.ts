/** What differs between Node and a browser. The Node entry fills these in; a browser needs none of them. */
export const platform: {
  /** Finds a WebGPU adapter, without printing anything. */
  requestAdapter?: () => Promise<GPUAdapter | undefined>;
} = {};
