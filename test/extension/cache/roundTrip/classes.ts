// One row for each class. `make` sets `value` from the number `N`, and `use` shows its content.
// A row has `rerunsFor` where the value cannot be reused. The rows of a notebook share its processes.

const tables = {
  "data.table": {
    make: "value <- data.table::data.table(k = c('b', 'a', 'b'), v = 1:3 * N, key = 'k')",
    use: "value[, w := v + 1]; value['b', sum(w)]; data.table::key(value)",
  },
  "data.table's IDate": {
    make: "value <- data.table::as.IDate('2020-01-30') + N",
    use: "value; data.table::month(value)",
  },
  tibble: {
    make: "value <- tibble::tibble(x = 1:2 * N, parts = list(1, 'a'))",
    use: "value",
  },
  "dplyr's grouped_df": {
    make: "value <- dplyr::group_by(mtcars, group = cyl %% N)",
    use: "dplyr::summarise(value, mpg = mean(mpg))",
  },
  "dplyr's rowwise_df": {
    make: "value <- dplyr::rowwise(data.frame(x = 1:2, y = N))",
    use: "dplyr::mutate(value, z = sum(x, y))",
  },
  "tidyr's nested table": {
    make: "value <- tidyr::nest(data.frame(g = c(1, 1, 2), x = 1:3 * N), data = x)",
    use: "tidyr::unnest(value, data)",
  },
  "purrr's partial function": {
    make: "value <- purrr::partial(round, digits = N)",
    use: "value(pi)",
  },
  "readr's spec_tbl_df": {
    make: "value <- readr::read_csv(I('x,y\\na,N\\n'), show_col_types = FALSE)",
    use: "value; readr::spec(value)",
  },
  "haven's labelled": {
    make: "value <- haven::labelled(c(2, 3, haven::tagged_na('a')), c(chosen = N))",
    use: "haven::as_factor(value); haven::na_tag(value)",
  },
  "haven's tagged NA": {
    make: "value <- haven::tagged_na(letters[N])",
    use: "haven::na_tag(value)",
  },
  "forcats' factor": {
    make: "value <- forcats::fct_relevel(factor(c('a', 'b', 'c')), letters[N])",
    use: "forcats::fct_count(value)",
  },
  "stringr's pattern": {
    make: "value <- stringr::regex('A{N}', ignore_case = TRUE)",
    use: "stringr::str_extract('aaaa', value)",
  },
  "lubridate's Period": {
    make: "value <- lubridate::period(months = N)",
    use: "as.Date('2020-01-15') + value",
  },
  "lubridate's Interval": {
    make: "value <- lubridate::interval('2020-01-01', '2020-N-01', tzone = 'Asia/Tokyo')",
    use: "value; lubridate::time_length(value, 'day')",
  },
  hms: { make: "value <- hms::hms(minutes = N)", use: "value" },
  // As doubles, small negative integer64 values are all NaN.
  "bit64's integer64": { make: "value <- bit64::as.integer64(-N)", use: "value * 2L" },
  "fs' bytes": { make: "value <- fs::fs_bytes('N KB')", use: "value * 2" },
  "fs' path": { make: "value <- fs::path('part', N, ext = 'csv')", use: "fs::path_file(value)" },
};

const objects = {
  ggplot2: {
    make: "value <- ggplot(cars, aes(speed, dist * N)) + geom_point() + scale_y_log10()",
    use: "head(layer_data(value + geom_line(), 2)$y)",
  },
  "ggplot2's scale": {
    make: "value <- scale_x_continuous(limits = c(0, 25 * N))",
    use: "layer_scales(ggplot(cars, aes(speed, dist)) + geom_point() + value)$x$get_limits()",
  },
  "ggplot2's theme": {
    make: "value <- theme_bw(base_size = N)",
    use: "calc_element('axis.text.x', value)$size",
  },
  R6: {
    make: `value <- R6::R6Class('Counter', private = list(count = N),
      public = list(add = function() { private$count <- private$count + 1; invisible(self) }),
      active = list(twice = function() private$count * 2))$new()`,
    use: "value$add()$twice; value$clone()$add()$twice; value$twice",
  },
  "R6's generator": {
    make: "value <- R6::R6Class('Box', list(size = N, area = function() self$size^2))",
    use: "value$new()$area()",
  },
  memoise: {
    make: "value <- memoise::memoise(function(x) { cat('computing\\n'); x * N })",
    use: "value(1); value(1)",
    // Its cache is a fastmap.
    rerunsFor: /not stored/,
  },
  "jsonlite's json": {
    make: "value <- jsonlite::toJSON(list(x = jsonlite::unbox(N)))",
    use: "value; jsonlite::fromJSON(value)",
  },
  htmlwidgets: {
    make: "value <- htmlwidgets::createWidget('w', list(n = N, f = htmlwidgets::JS('f')), package = 'htmlwidgets')",
    use: "class(value); str(value$x)",
  },
  "openxlsx's Workbook": {
    make: `value <- openxlsx::createWorkbook('me'); openxlsx::addWorksheet(value, 'one')
      openxlsx::writeData(value, 'one', data.frame(x = N))`,
    use: "openxlsx::writeData(value, 'one', 'y', startCol = 2); openxlsx::readWorkbook(value)",
    // It holds the time at which it was made.
    rerunsFor: /clock/,
  },
  "xml2's document": {
    make: "value <- xml2::read_xml('<a><b>N</b></a>')",
    use: "xml2::xml_text(xml2::xml_find_first(value, 'b'))",
    rerunsFor: /not stored/,
  },
};

const shapes = {
  sf: {
    make: "value <- sf::st_as_sf(data.frame(x = c(0, N), y = 0), coords = 1:2, crs = 3857)",
    use: "sf::st_distance(value); sf::st_bbox(sf::st_transform(value, 4326))",
  },
  "sp's SpatialPointsDataFrame": {
    make: "value <- sp::SpatialPointsDataFrame(cbind(1:2, N), data.frame(id = 1:2))",
    use: "sp::bbox(value); value[2, ]",
  },
  units: {
    make: "value <- units::set_units(N, 'km/h')",
    use: "units::set_units(value, 'm/s')",
  },
  zoo: {
    make: "value <- zoo::zoo(1:4, as.Date('2020-01-01') + 1:4 * N)",
    use: "zoo::rollmean(value, 2)",
  },
  xts: {
    make: "value <- xts::xts(1:4, as.Date('2020-01-28') + 1:4 * N)",
    use: "value['2020-02']",
  },
  "ape's phylo": {
    make: "value <- ape::read.tree(text = '((a:1,b:N):1,c:2);')",
    use: "ape::cophenetic.phylo(value)",
  },
  "ape's DNAbin": {
    make: "value <- ape::as.DNAbin(c(rep('a', N), 'c'))",
    use: "ape::base.freq(value)",
  },
};

const models = {
  "Matrix's dgCMatrix": {
    make: "value <- Matrix::sparseMatrix(1:2, 1:2, x = c(1, N))",
    use: "Matrix::solve(value, c(1, 1)); value %*% value",
  },
  "Matrix's Cholesky factor": {
    make: "value <- Matrix::Cholesky(Matrix::sparseMatrix(1:2, 1:2, x = N, symmetric = TRUE))",
    use: "Matrix::solve(value, c(1, 1))",
  },
  igraph: {
    make: "value <- igraph::make_ring(N + 2)",
    use: "igraph::distances(value); igraph::degree(value, igraph::V(value)[1:2])",
  },
  "lme4's lmerMod": {
    make: "value <- lme4::lmer(Reaction * N ~ Days + (1 | Subject), lme4::sleepstudy)",
    use: "lme4::fixef(value); head(predict(value)); head(lme4::ranef(value)$Subject)",
  },
  "mgcv's gam": {
    make: "value <- mgcv::gam(dist * N ~ s(speed, k = 4), data = cars)",
    use: "predict(value, data.frame(speed = 10))",
  },
  "nlme's lme": {
    make: "value <- nlme::lme(distance * N ~ age, nlme::Orthodont, ~ 1 | Subject)",
    use: "nlme::fixef(value); nlme::VarCorr(value)",
  },
  "survival's coxph": {
    make: "value <- survival::coxph(survival::Surv(time, status) ~ I(age / N), survival::lung)",
    use: "coef(value); summary(survival::survfit(value), times = 100)$surv",
  },
  "survival's survfit": {
    make: "value <- survival::survfit(survival::Surv(time * N, status) ~ sex, survival::lung)",
    use: "quantile(value, 0.5)$quantile",
  },
  glmnet: {
    make: "value <- glmnet::glmnet(as.matrix(mtcars[2:4]), mtcars$mpg * N)",
    use: "coef(value, s = 0.5)",
  },
  ranger: {
    make: "value <- ranger::ranger(dist ~ speed, cars, num.trees = 5, seed = N, num.threads = 1)",
    use: "predict(value, cars[c(1, 25, 50), ], num.threads = 1)$predictions",
  },
};

const genomes = {
  "Biostrings' DNAString": {
    make: "value <- DNAString(chartr('23', 'AC', 'G-N'))",
    use: "as.character(reverseComplement(value))",
  },
  "Biostrings' DNAStringSet": {
    make: "value <- DNAStringSet(c(one = 'ACGT', two = paste0('GG', c('A', 'C', 'T')[N])))",
    use: "as.character(value); letterFrequency(value, 'GC')",
  },
  GenomicRanges: {
    make: "value <- GRanges('chr1', IRanges(c(1, 4), width = N), score = 1:2)",
    use: "reduce(value); coverage(value)",
  },
  SummarizedExperiment: {
    make: "value <- SummarizedExperiment(list(counts = matrix(1:4 * N, 2)), colData = DataFrame(g = 1:2))",
    use: "assay(value[, value$g == 2])",
  },
};

export const NOTEBOOKS = {
  "tables and vectors": { rows: tables },
  "objects and documents": { attach: ["ggplot2"], rows: objects },
  "shapes, series and trees": { rows: shapes },
  "matrices, graphs and models": { rows: models },
  Bioconductor: { attach: ["Biostrings", "SummarizedExperiment"], rows: genomes },
};
