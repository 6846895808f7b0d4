-- Opens a notebook, goes to a section, renames it, and prints what Neovim saw.
local seen = {}

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 20), "timed out waiting for " .. what)
end

local function session()
  vim.cmd("edit a.Rmd")
  wait_for("diagnostics", function() return #vim.diagnostic.get(0) > 0 end)
  local problem = vim.diagnostic.get(0)[1]
  seen.problem = { problem.code, vim.fn.getline(problem.lnum + 1):sub(problem.col + 1, problem.end_col) }

  vim.fn.search("{r \\zsload")
  vim.lsp.buf.definition()
  wait_for("the definition", function() return vim.fn.expand("%:t") == "s.R" end)
  seen.definition = vim.fn.getline(".")

  vim.lsp.buf.rename("import")
  wait_for("the rename", function() return vim.fn.getline(".") ~= seen.definition end)
  vim.cmd("silent wall")
end

local succeeded, failure = pcall(session)
io.stdout:write(vim.fn.json_encode(succeeded and seen or { failure = failure }))
vim.cmd("qall!")
