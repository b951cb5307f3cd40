-- Edits in a real Neovim, which the docs' lines have set up, and prints what the language server gave it.
local found = {}

local function wait(condition)
  assert(vim.wait(60000, condition, 10), vim.inspect({ vim.fn.bufname(), vim.diagnostic.get(0) }))
end

local function errors(count)
  wait(function() return #vim.diagnostic.get(0) == count end)
  return vim.tbl_map(function(one)
    return { vim.api.nvim_buf_get_text(0, one.lnum, one.col, one.end_lnum, one.end_col, {})[1], one.message }
  end, vim.diagnostic.get(0))
end

local function clients()
  return (vim.lsp.get_clients or vim.lsp.get_active_clients)()
end

local function ask(method, after)
  vim.fn.cursor(1, 1)
  vim.fn.search(after or "^", "ce")
  vim.cmd("normal! l")
  local params = vim.lsp.util.make_position_params(0, clients()[1].offset_encoding)
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))).result
end

local function run()
  vim.cmd("set hidden virtualedit=onemore")
  for _, name in ipairs({ "a.solfege", "b.rtttl", "tuiseq.toml", "c.dj" }) do
    vim.cmd("edit " .. name)
    found[name] = { errors = errors(1), colours = ask("semanticTokens/full").data }
  end
  local first = ask("completion", "name:org").items[1]
  vim.lsp.util.apply_text_edits({ first.textEdit }, vim.api.nvim_get_current_buf(), clients()[1].offset_encoding)
  errors(0)
  found.completed, found.help = vim.fn.getline(1), ask("hover", "name:o")
  found.servers, found.encoding = #clients(), clients()[1].offset_encoding
end

local ok, fault = pcall(run)
io.stdout:write(vim.json.encode(ok and found or { fault = fault }))
vim.cmd("qall!")
