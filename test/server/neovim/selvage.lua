local selvage
vim.api.nvim_create_autocmd("FileType", {
  pattern = { "rmd", "quarto", "r" },
  callback = function(event)
    selvage = selvage or vim.lsp.start_client({
      name = "selvage",
      cmd = { "selvage", "lsp" },
      root_dir = vim.fn.getcwd(),
    })
    vim.lsp.buf_attach_client(event.buf, selvage)
  end,
})
