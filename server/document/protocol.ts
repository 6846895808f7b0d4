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
