// Quarto's `date` and `date-format`.
import type { RenderContext } from "./context";

const STYLES = ["full", "long", "medium", "short"] as const;
const TOKEN = /\[([^\]]*)\]|YYYY|YY|M{1,4}|Do|DD?|d{1,4}|HH?|hh?|kk?|mm?|ss?|SSS|ZZ?|[AaQXxz]/g;

/** Text that is no date, such as "Spring term", stays as it is. */
export function formatDate(
  text: string,
  format: string,
  language: string,
  context: RenderContext,
): string {
  const date = readDate(text.trim(), context);
  if (!date || Number.isNaN(date.getTime())) return text;
  const locale = /^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?$/i.test(language) ? language : "en";
  const dateStyle = STYLES.find((style) => style === format);
  if (dateStyle) return date.toLocaleDateString(locale, { dateStyle });
  return (format === "iso" ? "YYYY-MM-DD" : format).replace(
    TOKEN,
    (token, literal?: string) => literal ?? formatToken(token, date, locale),
  );
}

function readDate(text: string, { modified }: RenderContext): Date | undefined {
  if (text === "now") return new Date();
  if (text === "today") return new Date(new Date().setHours(0, 0, 0, 0));
  if (text === "last-modified") return new Date(modified ?? Date.now());
  const numbers =
    /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)$/.exec(text) ??
    /^(?<month>\d\d?)[-/](?<day>\d\d?)[-/](?<year>\d{4}|\d\d)$/.exec(text);
  if (numbers) {
    const { year = "", month, day } = numbers.groups ?? {};
    const date = new Date(Number(year.padStart(4, "20")), Number(month) - 1, Number(day));
    return date.getMonth() === Number(month) - 1 ? date : undefined;
  }
  const isWhole = /^\d{4}-\d\d-\d\d[T ]\d\d:|^(\d\d? [a-z]+|[a-z]+ \d\d?),? \d{4}$/i.test(text);
  const namesMonth = /^\d{4}|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i.test(text);
  return isWhole && namesMonth ? new Date(text) : undefined;
}

function formatToken(token: string, date: Date, locale: string): string {
  const padded = (value: number, length = token.length): string =>
    String(value).padStart(length, "0");
  const width = token.length === 4 ? "long" : "short";
  const [day, hours, offset] = [date.getDate(), date.getHours(), -date.getTimezoneOffset()];
  if (token === "Do") {
    const ending = day > 10 && day < 14 ? undefined : ["th", "st", "nd", "rd"][day % 10];
    return day + (locale.startsWith("en") ? (ending ?? "th") : ".");
  }
  if (token.startsWith("MMM")) return date.toLocaleDateString(locale, { month: width });
  if (token.startsWith("dd"))
    return date
      .toLocaleDateString(locale, { weekday: width })
      .slice(0, token === "dd" ? 2 : undefined);
  if (/^[Aa]$/.test(token))
    return (token === "A" ? ["AM", "PM"] : ["am", "pm"])[Number(hours > 11)] ?? "";
  if (token === "z")
    return date.toLocaleTimeString(locale, { timeZoneName: "short" }).replace(/.*\s/, "");
  if (token.startsWith("Z")) {
    const parts = [Math.floor(Math.abs(offset) / 60), Math.abs(offset) % 60].map((part) =>
      padded(part, 2),
    );
    return (offset < 0 ? "-" : "+") + parts.join(token === "Z" ? ":" : "");
  }
  const values: Record<string, number> = {
    Y: date.getFullYear() % 10 ** token.length,
    Q: Math.floor(date.getMonth() / 3) + 1,
    M: date.getMonth() + 1,
    D: day,
    d: date.getDay(),
    H: hours,
    h: hours % 12 || 12,
    k: hours || 24,
    m: date.getMinutes(),
    s: date.getSeconds(),
    S: date.getMilliseconds(),
    X: Math.floor(date.getTime() / 1000),
    x: date.getTime(),
  };
  return padded(values[token.charAt(0)] ?? 0);
}
