export interface HelpPage {
  topic: string;
  package: string;
  /** As R wrote it, with whatever the package's author put in. */
  html: string;
  /** The other packages that have this topic. */
  others: string[];
}
