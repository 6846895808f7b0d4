# Away from the workspace, which targets takes for the pipeline's own.
sys.source(Sys.getenv("SELVAGE_SCRIPT"), new.env(parent = globalenv()), keep.source = FALSE)
