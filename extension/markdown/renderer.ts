import MarkdownIt from "markdown-it";
import definitionLists from "markdown-it-deflist";
import footnotes from "markdown-it-footnote";
import subscripts from "markdown-it-sub";
import superscripts from "markdown-it-sup";
import { addresses } from "./addresses";
import { callouts } from "./callouts";
import { citations } from "./citations";
import { codeBlocks } from "./codeBlocks";
import { containers } from "./containers";
import { headings } from "./headings";
import { hiddenDivs } from "./hiddenDivs";
import { htmlBlocks } from "./htmlBlocks";
import { images } from "./images";
import { lists } from "./lists";
import { maths } from "./maths";
import { paragraphs } from "./paragraphs";
import { punctuation } from "./punctuation";
import { rawTex } from "./rawTex";
import { tables } from "./tables";

let instance: InstanceType<typeof MarkdownIt> | undefined;

/** markdown-it, taught pandoc's Markdown. */
export function renderer(): InstanceType<typeof MarkdownIt> {
  return (instance ??= new MarkdownIt({ html: true, typographer: true })
    .use(codeBlocks)
    .use(paragraphs)
    .use(lists)
    .use(headings)
    .use(images)
    .use(tables)
    .use(containers)
    .use(callouts)
    .use(hiddenDivs)
    .use(htmlBlocks)
    .use(maths)
    .use(rawTex)
    .use(citations)
    .use(addresses)
    .use(punctuation)
    .use(footnotes)
    .use(definitionLists)
    .use(subscripts)
    .use(superscripts));
}
