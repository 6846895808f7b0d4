export interface Location {
  /** Absolute path. */
  file: string;
  line: number;
}
