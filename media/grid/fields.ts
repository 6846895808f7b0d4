import { element } from "../views/element";

const TYPING_PAUSE = 250;

/** Reports its text on Enter, on leaving, and if `isLive` after a pause in typing. */
export function textField(
  properties: Partial<HTMLInputElement>,
  isLive: boolean,
  onText: (text: string) => void,
): HTMLInputElement {
  const field = element("input", {
    type: "search",
    maxLength: 500,
    spellcheck: false,
    ...properties,
  });
  let timer: number | undefined;
  field.onchange = () => {
    clearTimeout(timer);
    onText(field.value);
  };
  field.oninput = () => {
    clearTimeout(timer);
    if (isLive || !field.value) timer = setTimeout(() => onText(field.value), TYPING_PAUSE);
  };
  return field;
}
