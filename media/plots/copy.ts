import { element } from "../views/element";

const LEAST_WIDTH = 1344;

/** The clipboard takes only PNG. It gets the white that the viewer puts behind a plot. */
export async function copyImage(image: HTMLImageElement): Promise<void> {
  const isVector = image.src.startsWith("data:image/svg");
  const scale = isVector ? Math.max(LEAST_WIDTH / image.naturalWidth, 1) : 1;
  const [width, height] = [image.naturalWidth * scale, image.naturalHeight * scale];
  const canvas = element("canvas", { width, height });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height);
  context.drawImage(image, 0, 0, width, height);
  const png = new Promise<Blob>((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The image is too large")))),
  );
  await navigator.clipboard.write([new ClipboardItem({ "image/png": png })]);
}
