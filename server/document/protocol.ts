export interface ChunksParams {
  uri: string;
}

/** Lines count from 1, and both fences are included. */
export interface ChunkOutline {
  label: string;
  engine: string;
  startLine: number;
  endLine: number;
}

export interface ChunksResult {
  chunks: ChunkOutline[];
}

/** The chunks of one notebook, without those of its children. */
export const chunksRequest = "selvage/chunks";

/** The client's command behind a lens. Its arguments: the lens's URI and position, and Locations. */
export const showPlacesCommand = "selvage.showPlaces";

/** What R attaches as it starts, nearest first. */
export const defaultPackages = "stats graphics grDevices utils datasets methods base".split(" ");

/** Those whose index comes with Selvage, in dist/packages. */
export const shippedPackages = [...defaultPackages, "tools", "grid", "splines", "parallel"];

export function isPackageName(name: string): boolean {
  return /^[A-Za-z][A-Za-z\d.]*$/.test(name);
}

export interface FunctionParameter {
  name: string;
  /** R code. */
  default?: string;
}

export interface PackageSymbol {
  name: string;
  /** A `dataFile` is there only after `data()`. */
  kind: "function" | "value" | "data" | "dataFile";
  parameters?: FunctionParameter[];
  /** For a re-export, the packages that may define it. */
  from?: string[];
  page?: string;
}

export interface S3Method {
  generic: string;
  class: string;
  parameters: FunctionParameter[];
  page?: string;
}

/** The texts are Markdown. */
export interface PageSummary {
  name: string;
  title: string;
  description: string;
  arguments: { names: string[]; text: string }[];
}

export interface PackageIndex {
  name: string;
  version: string;
  /** What `library()` attaches with it. */
  attaches: string[];
  symbols: PackageSymbol[];
  methods: S3Method[];
  pages: PageSummary[];
}

export interface InstalledPackages {
  /** A stamp stands for one installation. */
  packages: { name: string; stamp: string }[];
  /** Whether a package that is not listed is surely missing. */
  isComplete: boolean;
}

/** `file` is the notebook or script, which decides the R and the libraries. */
export interface PackageParams {
  file: string;
  package: string;
}

export interface SymbolParams extends PackageParams {
  name: string;
}

/** What the server cannot find out itself, since it starts no process. */
export interface PackageHost {
  installed(params: { file: string }): Promise<InstalledPackages>;
  index(params: PackageParams): Promise<PackageIndex | null>;
  /** The URI of a read-only text whose second line starts the function. */
  source(params: SymbolParams): Promise<string | null>;
}

/** From the server, to a client that sets the initialization option `readsPackages`. */
export const packageRequests = {
  installed: "selvage/installedPackages",
  index: "selvage/packageIndex",
  source: "selvage/packageSource",
} as const;

/** From the client, when a library, the choice of R or the trust has changed. */
export const packagesChangedNotification = "selvage/packagesChanged";

/** Takes a position, and gives the SymbolParams of the package's object there, or null. */
export const helpTopicRequest = "selvage/helpTopic";

/** The code of a diagnostic whose range is the package's name. */
export const missingPackageCode = "missing-package";
