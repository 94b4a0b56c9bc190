-- Asks for each feature through Neovim's own client, and prints what that has made of the answers.

local function say(line)
  io.stdout:write(line, "\n")
end

local function main()
  local is_ready = false
  local config = { name = "soq", cmd = { "soq", "lsp" }, on_init = function() is_ready = true end }
  local client = vim.lsp.start and vim.lsp.start(config) or vim.lsp.start_client(config)
  vim.lsp.buf_attach_client(0, client)
  assert(vim.wait(60000, function() return is_ready end))

  local function ask(feature, pattern)
    local line, column = unpack(vim.fn.searchpos(pattern, "nw"))
    local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line - 1, character = column - 1 } }
    return vim.lsp.buf_request_sync(0, "textDocument/" .. feature, params, 60000)[client].result
  end
  local function each(items, key)
    return vim.tbl_map(function(item) return item[key] end, items)
  end

  say("hover: " .. ask("hover", "colour(x)").contents.value)
  local place = vim.lsp.util.locations_to_items({ ask("definition", "path(") }, "utf-16")[1]
  say("definition: " .. place.text:sub(place.col, place.col + 5))
  say("completion: " .. tostring(vim.tbl_contains(each(ask("completion", "same(x"), "label"), "same")))
  say("outline: " .. table.concat(each(ask("documentSymbol", "include"), "name"), " "))

  vim.api.nvim_buf_set_lines(0, -1, -1, false, { 'road("😀", 1) ∧ q.' })
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
  local error = vim.diagnostic.get(0)[1]
  say("error at byte " .. error.col .. ": " .. error.message:match("[^\n]*"))
  vim.cmd("silent undo")
  vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end)
  say("errors after the undo: " .. #vim.diagnostic.get(0))

  local function say_first_diagnostic(file)
    assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
    local first = vim.diagnostic.get(0)[1]
    say(file .. ": " .. vim.diagnostic.severity[first.severity] .. " on line " .. first.lnum + 1)
  end
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "forall x :: Node : road(x, y)." })
  say_first_diagnostic("a.soq")
  vim.cmd("silent hide edit a.bul")
  vim.lsp.buf_attach_client(0, client)
  say_first_diagnostic("a.bul")
end

local is_done, failure = pcall(main)
if not is_done then
  io.stderr:write(tostring(failure), "\n")
end
vim.cmd(is_done and "qall!" or "cquit")
