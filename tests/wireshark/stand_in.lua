-- Runs a plug-in under a plain Lua, for the versions that the tshark at hand lacks, and prints each Info column.
-- usage: lua stand_in.lua PLUGIN <LOG, where LOG is a text log.
-- luacheck: globals base ByteArray DissectorTable expert Field frametype Int64 Pref Proto ProtoExpert ProtoField
-- luacheck: globals report_failure

-- Takes any call, member or assignment.
local anything = {}
local function give_anything() return anything end
setmetatable(anything, {__index = give_anything, __call = give_anything, __newindex = give_anything})
base, ByteArray, expert, frametype, Int64 = anything, anything, anything, anything, anything
ProtoExpert, ProtoField, report_failure = anything, anything, error

local proto, can_ids, lower_fields = {prefs = {}}, {}, {}
Proto = function() return proto end
Pref = setmetatable({}, {__index = function() return function(_, usual) return usual end end})
Field = {new = function(name) return function() return {value = lower_fields[name]} end end}
DissectorTable = {get = function(name)
  return name == "can.id" and {add = function(_, id) can_ids[id] = true end} or anything
end}

local function dissect(number, time, id, hex)
  local data = hex:gsub("%s*(%x%x)", function(pair) return string.char(tonumber(pair, 16)) end)
  local tvb = {len = function() return #data end, raw = function() return data end}
  setmetatable(tvb, {__call = give_anything})
  local info = {set = function(_, text) print(number .. "\t" .. text) end}
  proto.dissector(tvb, {number = number, abs_ts = time, match_uint = id, cols = {protocol = anything, info = info}},
                  anything)
end

dofile(arg[1])
proto.init()
local number = 0
for line in io.lines() do
  local time, link, rest = line:match("^%((.-)%) (%S+) (.*)")
  local id, payload = rest:match("^(%x+)#(%x*)$")
  number = number + 1
  lower_fields = {["frame.interface_id"] = link, ["rtacser.eventtype"] = ({[">"] = 1, ["<"] = 2})[rest:sub(1, 1)] or 0}
  if id and can_ids[tonumber(id, 16)] then
    dissect(number, tonumber(time), tonumber(id, 16), payload)
  elseif not id and not next(can_ids) then
    dissect(number, tonumber(time), nil, rest:sub(2))
  end
end
