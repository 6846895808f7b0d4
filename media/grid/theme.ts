import { createTheme, type Theme } from "ag-grid-community";

const line = "color-mix(in srgb, var(--vscode-foreground) 12%, transparent)";

/** The editor's own variables, so the grid follows a change of theme. It has no images to load. */
export const editorTheme: Theme = createTheme().withParams({
  browserColorScheme: "inherit",
  backgroundColor: "var(--vscode-editor-background)",
  foregroundColor: "var(--vscode-foreground)",
  accentColor: "var(--vscode-focusBorder)",
  borderColor: `var(--vscode-contrastBorder, ${line})`,
  headerBackgroundColor: "var(--vscode-editorWidget-background)",
  rowHoverColor: "var(--vscode-list-hoverBackground)",
  fontFamily: "inherit",
  fontSize: "var(--vscode-font-size)",
  dataFontSize: "var(--vscode-font-size)",
  headerFontWeight: 600,
  cellHorizontalPadding: 10,
  columnBorder: true,
  headerColumnBorder: true,
  headerColumnResizeHandleColor: "transparent",
  wrapperBorder: false,
  wrapperBorderRadius: 0,
});
