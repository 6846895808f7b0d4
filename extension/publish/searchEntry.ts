/** One page in site_libs/selvage-search.js. All of it is plain text. */
export interface SearchEntry {
  /** From the site's folder, escaped as an address. */
  link: string;
  title: string;
  text: string;
}
