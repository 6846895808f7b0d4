// For each row of known_packages.dcf, code that uses the package as people do. Each runs on the real
// package. `hazards` are those of its record, and `isEffect` says that it can only be repeated.

export const SAMPLES = {
  cli: { code: "for (i in cli::cli_progress_along(1:3)) cli::ansi_nchar('a'); cli::cli_text('a')" },
  // It is compiled into its users.
  cpp11: { code: "nrow(readxl::read_excel(readxl::readxl_example('datasets.xlsx')))" },
  curl: { code: "handle <- class(curl::new_handle())", hazards: ["network"] },
  "data.table": {
    code: "d <- data.table::fread(text = 'a\\n1'); d[, b := 2]; data.table::setDTthreads(1)",
    isEffect: true,
  },
  DBI: {
    code: "DBI::dbDisconnect(DBI::dbConnect(RSQLite::SQLite(), ':memory:'))",
    hazards: ["database"],
  },
  devtools: { code: "devtools::as.package('own')$version" },
  dplyr: { code: "dplyr::summarise(dplyr::group_by(cars, speed), n = dplyr::n())" },
  fansi: { code: "fansi::strip_ctl('a')" },
  fs: { code: "fs::path('own', 'R'); fs::file_exists('own/NAMESPACE'); fs::dir_ls('own')" },
  ggplot2: { code: "class(ggplot2::last_plot())", hazards: ["last-plot"] },
  glue: { code: "glue::glue('{1 + 1}')" },
  lifecycle: { code: "lifecycle::deprecate_warn('1.0', 'old()')" },
  lme4: { code: "lme4::fixef(lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy))" },
  magrittr: { code: "`%>%` <- magrittr::`%>%`; 1 %>% sum" },
  Matrix: { code: "Matrix::solve(Matrix::Diagonal(2))" },
  mgcv: { code: "length(coef(mgcv::bam(dist ~ s(speed, k = 3), data = cars)))" },
  // Debian has no mongolite, and naming the function is all that its row asks for.
  mongolite: { code: "if (FALSE) mongo()", hazards: ["database"], isAbsent: true },
  nlme: { code: "nlme::fixef(nlme::lme(distance ~ age, nlme::Orthodont, ~ 1 | Subject))" },
  pillar: { code: "pillar::glimpse(cars)" },
  pkgload: { code: "pkgload::load_all('own', quiet = TRUE)", isEffect: true },
  processx: { code: "processx::run('true')$status", hazards: ["program"] },
  progress: { code: "local({ bar <- progress::progress_bar$new(total = 2); bar$tick(); 1 })" },
  purrr: { code: "purrr::map_dbl(1:2, sqrt)" },
  "R.utils": { code: "basename(R.utils::Arguments$getWritablePathname(tempfile())) != ''" },
  R6: { code: "R6::R6Class('A', list(n = 1))$new()$n" },
  Rcpp: { code: "Rcpp::getRcppVersion()" },
  RCurl: {
    code: "nchar(RCurl::getURL(paste0('file://', normalizePath('own/NAMESPACE'))))",
    hazards: ["network"],
  },
  readr: { code: "nrow(readr::read_csv(I('a\\n1'), col_types = 'd'))" },
  renv: { code: "basename(renv::paths$lockfile())" },
  reticulate: { code: "is.function(reticulate::import)", hazards: ["engine"], isEffect: true },
  rlang: {
    code: "rlang::eval_tidy(rlang::sym('pi')); rlang::inform('a', .frequency = 'once', .frequency_id = 'a')",
  },
  RODBC: { code: "is.function(RODBC::odbcConnect)", hazards: ["database"] },
  S7: { code: "S7::S7_inherits(S7::new_class('A')())", isEffect: true },
  stringi: { code: "stringi::stri_locale_set('en'); stringi::stri_length('a')", isEffect: true },
  survival: { code: "survival::survfit(survival::Surv(time, status) ~ 1, survival::lung)$n" },
  sys: { code: "sys::exec_wait('true')", hazards: ["program"] },
  targets: { code: "targets::tar_option_get('format')" },
  tibble: { code: "tibble::tibble(a = 1)" },
  tidyselect: { code: "tidyselect::eval_select(quote(speed), cars)" },
  utf8: { code: "utf8::utf8_width('a')" },
  vctrs: { code: "vctrs::vec_c(1, 2)" },
  vroom: {
    code: "nrow(vroom::problems(vroom::vroom(I('a\\n1'), ',', col_types = 'd')))",
    hazards: ["looks-back"],
  },
  withr: { code: "withr::with_options(list(digits = 3), pi)" },
};
