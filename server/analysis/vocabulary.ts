import baseNameLines from "./baseNames.json";

function words(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}

/** What a fresh R session can see, datasets included. scripts/baseNames.R makes the list. */
export const baseNames = words(baseNameLines.join(" "));

export const reservedWords = words(`if else repeat while function for next break in TRUE FALSE NULL
  Inf NaN NA NA_integer_ NA_real_ NA_complex_ NA_character_`);

/** Take data first, and look among its columns for the names in their other arguments. */
export const dataVerbs = words(`with within subset transform filter mutate transmute summarise
  summarize reframe arrange select rename relocate group_by count add_count tally distinct pull
  slice slice_max slice_min top_n pivot_longer pivot_wider gather spread separate unite nest unnest
  drop_na fill complete expand rowwise ungroup tabyl setkey setorder`);

/** Packages whose `select()`, `aes()` or `expr()` is the one that these lists mean. */
export const quotingPackages = words(`base graphics rlang dplyr tidyr ggplot2 data.table janitor
  dbplyr dtplyr tidytable poorman plyr plotly srvyr tidygraph tidylog sparklyr rstatix ggpubr gt
  gtsummary plyranges tsibble collapse S4Vectors BiocGenerics`);

/** Look among columns for the names in all their arguments. */
export const columnCalls = words("aes aes_ vars across if_any if_all join_by qplot");

/** Compare or calculate, so that one side may be a column and the other a plain value. */
export const valueOperators = words("< <= > >= == != %in% + - * / ^ %% %/%");

/** Columns that common functions make without being told their names. */
export const impliedColumns = words(`n name key value variable data Freq term estimate statistic
  p.value`);

/** Arguments that modelling functions evaluate in their `data`. */
export const modelArguments = words("weights subset offset id cluster strata groups");

/** Each argument can see the columns that those before it make. */
export const tableBuilders = words("tibble data_frame lst");

export const quotingCalls = words(`quote bquote substitute expression alist expr exprs quo quos
  evalq curve`);

/** Their bare first argument is the name of something other than a variable. */
export const topicCalls = words("library require data help example demo vignette tar_read");

/** Run their code in an environment of its own. */
export const scopingCalls = words(`local with within replicate test_that reactive observe
  observeEvent eventReactive renderPlot renderTable renderText renderPrint renderUI`);

/** Always evaluate their arguments, in place. */
export const transparentCalls = words(`invisible print system.time suppressWarnings suppressMessages
  suppressPackageStartupMessages`);

/** Base functions that may leave an argument unevaluated, or survive its failure. */
export const lazyCalls = words(`try tryCatch switch ifelse rm remove missing on.exit delayedAssign
  detach debug undebug debugonce trace untrace methods getAnywhere fix nls deriv D Recall`);

/** Functions of packages that evaluate their first argument in the usual way. */
export const plainCalls = words("ggplot kable glimpse as_tibble datatable");

/** Take the name of a variable or a function as a string. */
export const lookupCalls = words(`get get0 mget exists dynGet assign delayedAssign rm remove save
  dump do.call match.fun apply lapply sapply vapply mapply tapply Map Reduce Filter outer sweep
  aggregate clusterExport exec call as.name as.symbol sym lockBinding makeActiveBinding data`);

/** Keep or hand on a variable under the name that it is written with. */
export const namingCalls = words("data save use_data ojs_define tar_load");

/** Read a string as R code or as a formula. */
export const codeReaders = words(`parse str2lang str2expression parse_expr parse_exprs parse_quo
  formula as.formula reformulate update update.formula aes_string lm glm aov nls loess lmer glmer gam
  model.frame xtabs sqldf evaluate knit knit_child filter_ mutate_ summarise_`);

/** Their result holds the text that they are given. */
export const textCarriers = words(`c list unlist as.list as.character paste paste0 sprintf gettextf
  str_c glue str_glue append rev sort unique setdiff union intersect rep head tail sample ifelse
  if_else switch return invisible identity I setNames set_names structure trimws sub gsub strsplit
  toString combn match.arg suppressWarnings tryCatch local str_replace str_replace_all noquote`);

/** Arguments whose text is a label, a file or a key of the data. */
export const labelArguments = words(`main sub xlab ylab zlab title subtitle caption label labels
  legend name names col.names row.names dimnames levels file filename path by sep collapse pattern
  class coords`);

/** Reach variables by a name or a text that may be computed. */
export const dynamicCalls = words("get get0 mget exists dynGet assign parse str2lang parse_expr");

/** May define any name. */
export const definingCalls = words(`load attach data list2env eval evalq sourceCpp cppFunction
  delayedAssign makeActiveBinding setGeneric lazyLoad load_cache knit knit_child render import
  import_from use attachNamespace source_python load.project tar_load loadd qload getSymbols
  p_load shelf`);

export const sourcingCalls = words("source sys.source load_all sourceDirectory tar_source");

/** Base functions whose result may be a function. */
export const functionMakers = words(`Vectorize Negate match.fun get get0 getFunction local ecdf
  approxfun splinefun stepfun colorRamp colorRampPalette as.function structure eval do.call Reduce
  switch readRDS dget identity getFromNamespace getExportedValue getS3method getOption tryCatch try
  deriv selfStart invisible suppressWarnings suppressMessages with`);

/** Packages whose exports are functions, apart from `packageData`. Others may export anything. */
export const familiarPackages = words(`base stats utils graphics grDevices methods tools knitr
  rmarkdown here magrittr workflowr readr purrr tibble glue data.table tidyverse dplyr ggplot2 tidyr
  stringr forcats lubridate`);

export const packageData =
  words(`diamonds economics economics_long faithfuld luv_colours midwest mpg
  msleep presidential seals txhousing band_instruments band_instruments2 band_members starwars storms
  billboard cms_patient_care cms_patient_experience construction fish_encounters household population
  relig_income smiths table1 table2 table3 table4a table4b table5 us_rent_income who who2
  world_bank_pop fruit sentences words gss_cat lakers origin all_patterns`);

/** Common S3 generics, whose methods R finds by name. */
export const generics = words(`print format summary plot lines points predict toString as.character
  as.data.frame as.list as.numeric length names dim c mean median sort unique rev rep seq t head tail
  str update coef residuals fitted anova logLik vcov confint simulate merge subset transform with
  all.equal cbind rbind split range levels Ops Math Summary knit_print autoplot tidy glance augment
  [ [[ $ [<- [[<- $<- + - * / == <`);

/** The name as R code: in backticks where it needs them. */
export function spellName(name: string): string {
  return isSyntacticName(name) ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}

export function isSyntacticName(name: string): boolean {
  const isSpelledSo = /^(\p{L}|\.(?!\d))[\p{L}\p{N}._]*$/u.test(name);
  return isSpelledSo && !reservedWords.has(name) && !/^\.\.(\.|\d+)$/.test(name);
}

export function isSessionInformation(call: string): boolean {
  return /^session(_i|I)nfo$/.test(call);
}
