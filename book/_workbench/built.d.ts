// What bundle.js supplies.
declare module "built" {
  /** The text of driver.py, ending.py and worker.js. */
  export const DRIVER: string, ENDING: string, WORKER: string;
  /** For each file of the runtime, the scripts that hold it. */
  export const PARTS: Record<string, string[]>;
}
declare module "*.css";
