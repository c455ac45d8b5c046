-- SPDX-License-Identifier: GPL-2.0-or-later
-- frr-mplsx's code points in Wireshark. Its LDP, BGP and RSVP dissectors have no table to
-- register in, so this runs after them and reads the messages that they found and reassembled.
-- It keeps to what Lua 5.2 and 5.4 share.

local mplsx = Proto("mplsx", "MPLS extensions of frr-mplsx")
local prefs = mplsx.prefs

for _, pref in ipairs({
	{ "indicator", 12, "Source Label Indicator (240 to 255: after the Extension Label)" },
	{ "ldp_capability_tlv", 0x07f0, "LDP source label capability TLV" },
	{ "ldp_binding_tlv", 0x07f1, "LDP source label binding TLV" },
	{ "ldp_lm_capability", 0x07f2, "LDP capability for LM-Address" },
	{ "ldp_claim_tlv", 0x07f3, "LDP claim TLV" },
	{ "ldp_holdings_tlv", 0x07f4, "LDP holdings TLV" },
	{ "ldp_fec_element", 4, "LDP FEC element LM-Address" },
	{ "ldp_conflict_status", 0x3f000001, "LDP status for a domain-wide label conflict" },
	{ "bgp_attribute", 255, "BGP source label capability attribute" },
	{ "rsvp_upstream_label_class", 119, "RSVP UPSTREAM_ASSIGNED_LABEL class" },
	{ "rsvp_upstream_capability_bit", 0, "RSVP CAPABILITY bit for upstream labels" },
	{ "rsvp_upstream_error_value", 99, "RSVP routing error for upstream labels" },
	{ "rsvp_p2mp_lsp_tlv", 28, "RSVP IF_ID TLV for a P2MP LSP" },
	{ "rsvp_multicast_tunnel_tlv", 30, "RSVP IF_ID TLV for an IP multicast tunnel" },
	{ "rsvp_context_label_tlv", 31, "RSVP IF_ID TLV for a context label" },
	{ "rsvp_source_label_bit", 31, "RSVP LSP_ATTRIBUTES bit for source labels" },
}) do
	prefs[pref[1]] = Pref.uint(pref[3], pref[2], "As configured on the routers")
end

local LABEL, STACK_LABEL = 0x000fffff, 0xfffff000
local fields = {}

local function define(kind, name, title, mask)
	local filter = "mplsx." .. name
	if kind == "flag" then
		fields[name] = ProtoField.bool(filter, title, 32, nil, mask)
	elseif kind:match("^uint") then
		fields[name] = ProtoField[kind](filter, title, base.DEC, nil, mask)
	elseif kind == "address" then
		fields[name] = ProtoField.ipv4(filter, title)
		fields[name .. "6"] = ProtoField.ipv6(filter .. "6", title)
	else
		fields[name] = ProtoField[kind](filter, title)
	end
end

define("uint32", "indicator", "Source Label Indicator", STACK_LABEL)
define("uint32", "source_label", "Source label", STACK_LABEL)
define("bool", "ldp.capable", "LDP source label capability")
define("uint32", "ldp.binding.label", "LDP source label binding")
define("address", "ldp.binding.router", "Router")
define("bool", "ldp.lm_capable", "LDP LM-Address capability")
define("address", "ldp.lm_address", "LM-Address FEC")
define("bool", "ldp.conflict", "Domain-wide label conflict")
define("uint32", "ldp.claim.label", "Claim to domain-wide label", LABEL)
define("flag", "ldp.claim.intact", "Intact", 0x80000000)
define("flag", "ldp.claim.source_labels", "Owner processes source labels", 0x40000000)
define("ipv4", "ldp.claim.owner", "Owner")
define("uint32", "ldp.claim.low", "Lowest label of the sender's range")
define("uint32", "ldp.claim.high", "Highest label of the sender's range")
define("uint32", "ldp.holding.label", "Holds domain-wide label", STACK_LABEL)
define("flag", "ldp.holding.direct", "Every next hop is the owner", 0x800)
define("uint32", "ldp.holding.tag", "Tag of the FEC", 0x7ff)
define("bool", "bgp.capable", "BGP source label capability")
define("address", "bgp.next_hop", "True of next hop")
define("uint32", "bgp.binding.label", "Source label binding")
define("address", "bgp.binding.router", "Router")
define("uint32", "rsvp.upstream_label", "RSVP upstream-assigned label")
define("bool", "rsvp.upstream_capable", "RSVP upstream label capability")
define("bool", "rsvp.upstream_failure", "RSVP upstream label processing failure")
define("bool", "rsvp.source_label_capable", "RSVP source label capability")
define("uint32", "rsvp.p2mp.id", "Tunnel: P2MP LSP")
define("uint16", "rsvp.p2mp.tunnel_id", "Tunnel id")
define("ipv4", "rsvp.p2mp.extended_id", "Extended tunnel id")
define("ipv4", "rsvp.multicast.group", "Tunnel: IP multicast group")
define("ipv4", "rsvp.multicast.source", "Source")
define("uint32", "rsvp.context.label", "Tunnel: context label")
define("ipv4", "rsvp.context.source", "Source")
mplsx.fields = fields

local malformed = ProtoExpert.new("mplsx.malformed", "Not in frr-mplsx's format",
	expert.group.PROTOCOL, expert.severity.WARN)
mplsx.experts = { malformed }

-- Of the frame in hand. Our subtree is made on first use, so "mplsx" filters for our frames.
local frame_tree, our_tree

local function subtree()
	our_tree = our_tree or frame_tree:add(mplsx)
	return our_tree
end

local function add(name, ...)
	return subtree():add(fields[name], ...)
end

local function add_address(tree, name, range)
	return tree:add(fields[range:len() == 4 and name or name .. "6"], range)
end

local function complain(range, what)
	subtree():add_tvb_expert_info(malformed, range, what .. " is not in frr-mplsx's format")
end

-- A part of a range, by default its rest; nil if that is empty or not all there.
local function part(range, offset, size)
	size = size or range and range:len() - offset
	return range and size > 0 and offset + size <= range:len() and range(offset, size) or nil
end

local function size_of(range)
	return range and range:len() or 0
end

-- Iterates over records that lie end to end, giving each whole and its body, if it has one.
-- measure takes the first `least` octets, and returns the sizes of the record and of its header.
local function records(range, least, measure, alignment)
	local offset = 0
	return function()
		local start = part(range, offset, least)
		if not start then return nil end
		local size, header = measure(start, part(range, offset))
		local whole = size and size >= least and part(range, offset, size)
		if not whole then return nil end
		offset = offset + size + (-size) % (alignment or 1)
		return whole, part(whole, header or least)
	end
end

local ADDRESS_SIZES = { 4, 16 } -- by IANA's address family

local function has_bit(range, number)
	return number < 8 * size_of(range) and range:bitfield(number, 1) == 1
end

-- Label stacks

local EXTENSION_LABEL, FIRST_EXTENDED = 15, 240

local function read_labels(entries, pinfo)
	local extended, indicator = false, nil
	for _, entry in ipairs(entries) do
		local label, bottom = entry:bitfield(0, 20), has_bit(entry, 23)
		if indicator then
			add("source_label", entry)
			pinfo.cols.info:append(" [source label " .. label .. "]")
			indicator = nil
		elseif label == prefs.indicator and extended == (label >= FIRST_EXTENDED) then
			add("indicator", entry)
			if bottom then complain(entry, "An indicator at the bottom of the stack") end
			indicator = not bottom
		end
		extended = label == EXTENSION_LABEL and not extended and not bottom
	end
end

-- LDP. Each reader returns true if the TLV's value is sound.

local LDP_HEADER, LDP_MESSAGE_HEADER, LDP_FEC, LDP_STATUS = 10, 8, 0x0100, 0x0300
local FEC_PREFIX = 2

local function ldp_measure(start)
	return 4 + start(2, 2):uint()
end

local function read_capability(tlv, value)
	return not value and add("ldp.capable", tlv, true)
end

local function read_binding(_, value)
	local family = part(value, 4, 2)
	if not family or ADDRESS_SIZES[family:uint()] ~= value:len() - 6 then return false end
	return add_address(add("ldp.binding.label", value(0, 4)), "ldp.binding.router", value(6))
end

local function read_lm_capability(tlv, value)
	return value and add("ldp.lm_capable", tlv, has_bit(value, 0))
end

local function read_claim(_, value)
	if size_of(value) ~= 16 then return false end
	local claim = add("ldp.claim.label", value(0, 4))
	claim:add(fields["ldp.claim.intact"], value(0, 4))
	claim:add(fields["ldp.claim.source_labels"], value(0, 4))
	claim:add(fields["ldp.claim.owner"], value(4, 4))
	claim:add(fields["ldp.claim.low"], value(8, 4))
	claim:add(fields["ldp.claim.high"], value(12, 4))
	return true
end

local function read_holdings(_, value)
	for entry in records(value, 4, function() return 4 end) do
		local holding = add("ldp.holding.label", entry)
		holding:add(fields["ldp.holding.direct"], entry)
		holding:add(fields["ldp.holding.tag"], entry)
	end
	return size_of(value) % 4 == 0
end

-- Only prefixes can stand beside an LM-Address, so any other element ends the search.
local function fec_measure(start)
	local kind, length = start(0, 1):uint(), start(3, 1):uint()
	if kind == prefs.ldp_fec_element then return 4 + length end
	return kind == FEC_PREFIX and 4 + math.ceil(length / 8) or nil
end

local function read_fecs(_, value)
	for element, address in records(value, 4, fec_measure) do
		if element(0, 1):uint() == prefs.ldp_fec_element then
			if ADDRESS_SIZES[element(1, 2):uint()] ~= size_of(address) then return false end
			add_address(subtree(), "ldp.lm_address", address)
		end
	end
	return true
end

local function read_status(_, value)
	local code = part(value, 0, 4)
	if code and code:bitfield(2, 30) == prefs.ldp_conflict_status then
		add("ldp.conflict", code, true)
	end
	return true
end

local function read_ldp(pdu)
	local readers = {
		[prefs.ldp_capability_tlv] = read_capability,
		[prefs.ldp_binding_tlv] = read_binding,
		[prefs.ldp_lm_capability] = read_lm_capability,
		[prefs.ldp_claim_tlv] = read_claim,
		[prefs.ldp_holdings_tlv] = read_holdings,
		[LDP_FEC] = read_fecs,
		[LDP_STATUS] = read_status,
	}
	for message in records(part(pdu, LDP_HEADER), 4, ldp_measure) do
		for tlv, value in records(part(message, LDP_MESSAGE_HEADER), 4, ldp_measure) do
			local kind = tlv:bitfield(2, 14)
			if readers[kind] and not readers[kind](tlv, value) then
				complain(tlv, string.format("LDP TLV 0x%04x", kind))
			end
		end
	end
end

-- BGP

local BGP_TYPE, BGP_UPDATE, BGP_HEADER, OPTIONAL_TRANSITIVE, EXTENDED_LENGTH = 18, 2, 19, 3, 3

local function attribute_measure(start, rest)
	if not has_bit(start, EXTENDED_LENGTH) then return 3 + start(2, 1):uint(), 3 end
	return part(rest, 2, 2) and 4 + rest(2, 2):uint(), 4
end

-- An address after its length, and what follows it.
local function take_address(range)
	local size = range(0, 1):uint()
	return (size == 4 or size == 16) and part(range, 1, size), part(range, 1 + size)
end

local function read_attribute(attribute, value)
	local next_hop, rest, bindings = nil, nil, {}
	if value then next_hop, rest = take_address(value) end
	if attribute:bitfield(0, 2) ~= OPTIONAL_TRANSITIVE or value and not next_hop then
		return false
	end
	while rest do
		local router, after = take_address(rest)
		if not router or size_of(after) < 4 then return false end
		table.insert(bindings, { router = router, label = after(0, 4) })
		rest = part(after, 4)
	end

	local tree = add("bgp.capable", attribute, true)
	if next_hop then add_address(tree, "bgp.next_hop", next_hop) end
	for _, binding in ipairs(bindings) do
		add_address(tree:add(fields["bgp.binding.label"], binding.label), "bgp.binding.router",
			binding.router)
	end
	return true
end

local function read_bgp(message)
	local withdrawn = part(message, BGP_HEADER, 2)
	if not withdrawn or message(BGP_TYPE, 1):uint() ~= BGP_UPDATE then return end
	local start = BGP_HEADER + 2 + withdrawn:uint()
	local length = part(message, start, 2)
	local attributes = length and part(message, start + 2, length:uint())
	for attribute, value in records(attributes, 3, attribute_measure) do
		if attribute(1, 1):uint() == prefs.bgp_attribute and not read_attribute(attribute, value) then
			complain(attribute, "BGP attribute " .. prefs.bgp_attribute)
		end
	end
end

-- RSVP

local RSVP_HEADER, RSVP_BUNDLE = 8, 12
local HOP, ERROR_SPEC, REQUIRED_ATTRIBUTES, CAPABILITY, ATTRIBUTES = 3, 6, 67, 134, 197
local IF_ID, ROUTING_PROBLEM, FLAGS_TLV, P2MP_SESSION_HEADER = 3, 24, 1, 0x0010010d

local function rsvp_tlvs(range)
	return records(range, 4, function(start) return start(2, 2):uint() end, 4)
end

local function read_p2mp_lsp(value)
	-- The draft can be read to include the session object's header.
	if size_of(value) >= 16 and value(0, 4):uint() == P2MP_SESSION_HEADER then value = value(4) end
	if size_of(value) < 12 then return false end
	local tree = add("rsvp.p2mp.id", value(0, 4))
	tree:add(fields["rsvp.p2mp.tunnel_id"], value(6, 2))
	return tree:add(fields["rsvp.p2mp.extended_id"], value(8, 4))
end

local function read_multicast_tunnel(value)
	if size_of(value) ~= 8 then return false end
	local tree = add_address(subtree(), "rsvp.multicast.group", value(4, 4))
	return add_address(tree, "rsvp.multicast.source", value(0, 4))
end

local function read_context_label(value)
	if size_of(value) ~= 8 then return false end
	return add_address(add("rsvp.context.label", value(4, 4)), "rsvp.context.source", value(0, 4))
end

local function read_hop(body)
	local readers = {
		[prefs.rsvp_p2mp_lsp_tlv] = read_p2mp_lsp,
		[prefs.rsvp_multicast_tunnel_tlv] = read_multicast_tunnel,
		[prefs.rsvp_context_label_tlv] = read_context_label,
	}
	for tlv, value in rsvp_tlvs(part(body, 8)) do
		local kind = tlv(0, 2):uint()
		if readers[kind] and not readers[kind](value) then complain(tlv, "IF_ID TLV " .. kind) end
	end
end

local function read_object(object, body)
	local class, c_type = object(2, 1):uint(), object(3, 1):uint()
	if class == prefs.rsvp_upstream_label_class then
		if size_of(body) == 4 or size_of(body) == 8 then
			add("rsvp.upstream_label", body(body:len() - 4))
		else
			complain(object, "RSVP class " .. class)
		end
	elseif class == HOP and c_type == IF_ID then
		read_hop(body)
	elseif class == CAPABILITY and has_bit(body, prefs.rsvp_upstream_capability_bit) then
		add("rsvp.upstream_capable", body, true)
	elseif class == ERROR_SPEC and c_type % 2 == 1 and size_of(body) >= 8 then
		if body(5, 1):uint() == ROUTING_PROBLEM and
			body(6, 2):uint() == prefs.rsvp_upstream_error_value then
			add("rsvp.upstream_failure", body(5, 3), true)
		end
	elseif class == ATTRIBUTES or class == REQUIRED_ATTRIBUTES then
		for tlv, value in rsvp_tlvs(body) do
			if tlv(0, 2):uint() == FLAGS_TLV and has_bit(value, prefs.rsvp_source_label_bit) then
				add("rsvp.source_label_capable", value, true)
			end
		end
	end
end

local function read_rsvp(message)
	local objects = part(message, RSVP_HEADER)
	if not objects or message(1, 1):uint() == RSVP_BUNDLE then return end
	for object, body in records(objects, 4, function(start) return start(0, 2):uint() end) do
		read_object(object, body)
	end
end

-- The octets of each occurrence of a field, as far as they were captured.
local function ranges(field)
	local found = {}
	for _, info in ipairs({ field() }) do
		local size = math.min(info.len, info.source:len() - info.offset)
		if size > 0 then table.insert(found, info.source(info.offset, size)) end
	end
	-- Wireshark gives them in no fixed order.
	table.sort(found, function(a, b) return a:offset() < b:offset() end)
	return found
end

local labels = Field.new("mpls.label")
local protocols = {
	{ field = Field.new("ldp"), read = read_ldp },
	{ field = Field.new("bgp"), read = read_bgp },
	{ field = Field.new("rsvp"), read = read_rsvp },
}

function mplsx.dissector(_, pinfo, tree)
	frame_tree, our_tree = tree, nil
	read_labels(ranges(labels), pinfo)
	for _, protocol in ipairs(protocols) do
		for _, range in ipairs(ranges(protocol.field)) do
			protocol.read(range)
		end
	end
end

register_postdissector(mplsx)
