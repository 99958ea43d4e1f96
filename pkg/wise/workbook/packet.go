package workbook

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// header is the start of every telemetry packet (ICD, TLM_Packet_ID).
var header = []struct {
	name string
	bits int64
}{
	{"VERSION", 3}, {"TYPE", 1}, {"SECONDARY_HEADER", 1}, {"APID_SPARE", 3}, {"APP_ID", 8}, {"GROUPING", 2},
	{"SEQUENCE_COUNT", 14}, {"LENGTH", 16}, {"VEHICLE_TIME", 40}, {"PACKET_ID", 8}, {"DESTINATION_APID", 8}, {"DESTINATION_ID", 8},
}

const headerBits = 112

// headerSystem keeps the header's names apart from the workbook's mnemonics.
func headerSystem() *node {
	types, parameters, entries := element("ParameterTypeSet"), element("ParameterSet"), element("EntryList")
	for _, f := range header {
		encoding := field{unsigned, f.bits}.encoding()
		if f.name == "VEHICLE_TIME" {
			types.add(element("AbsoluteTimeParameterType", "name", f.name+"_Type").add(
				element("Encoding", "units", "seconds", "scale", "0.01").add(encoding),
				element("ReferenceTime").add(textElement("Epoch", "TAI"))))
		} else {
			types.add(element("IntegerParameterType", "name", f.name+"_Type", "signed", "false").add(encoding))
		}
		parameters.add(element("Parameter", "name", f.name, "parameterTypeRef", f.name+"_Type"))
		entries.add(element("ParameterRefEntry", "parameterRef", f.name))
	}
	root := element("SequenceContainer", "name", "Packet", "abstract", "true").add(entries)
	return element("SpaceSystem", "name", "Header").add(element("TelemetryMetaData").add(types, parameters, element("ContainerSet").add(root)))
}

// A packetID is an app_id and a pkt_id.
type packetID [2]int64

func readPacketID(row sheet.Row) packetID {
	row.Need("app_id", "pkt_id")
	application, _ := row.Int("app_id", 0, 255)
	id, _ := row.Int("pkt_id", 0, 255)
	return packetID{application, id}
}

type packet struct {
	name  string
	items []*item
	end   int64
}

// layOut groups items into packets, and gives each its start.
func layOut(items []*item) []*packet {
	var packets []*packet
	byID := map[packetID]*packet{}
	for _, it := range items {
		p := byID[it.packet]
		if p == nil {
			p = &packet{}
			byID[it.packet], packets = p, append(packets, p)
		}
		p.name, p.items = cmp.Or(p.name, toName(it.row.Text("pkt_name"), "")), append(p.items, it)
	}
	uses := map[string]int{}
	for _, p := range packets {
		uses[strings.ToUpper(p.name)]++
	}
	for _, p := range packets {
		if id := p.items[0].packet; p.name == "" || uses[strings.ToUpper(p.name)] > 1 {
			p.name = fmt.Sprintf("%s_%d_%d", cmp.Or(p.name, "Packet"), id[0], id[1])
		}
		p.place()
	}
	return packets
}

// place puts the items one after another in their order. Those in the header have a start_bit instead.
func (p *packet) place() {
	type ranked struct {
		*item
		order           int64
		placed, ordered bool
	}
	var all []ranked
	for _, it := range p.items {
		r := ranked{item: it}
		r.start, r.placed = it.row.Int("start_bit", 0, maxPacketBits)
		r.order, r.ordered = it.row.Int("order", 0, maxPacketBits)
		if it.row.Text("order") == "" && it.row.Text("start_bit") == "" {
			it.row.Errorf("order", "a value is required, since there are no flight-software definitions to take it from")
		}
		all = append(all, r)
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Compare(a.order, b.order) })
	position, certain := int64(headerBits), true
	var previous *ranked
	next := int64(0)
	p.end = headerBits
	for i, r := range all {
		switch {
		case !r.ordered || r.placed && r.start < headerBits:
			if r.ordered && r.order == next {
				next++
			}
		case previous != nil && previous.order == r.order:
			r.row.Errorf("order", "%d is already in %s, which is of the same packet", r.order, previous.row)
		default:
			if r.placed && r.start != position && certain {
				r.row.Errorf("start_bit", "the rows before this one in order end at bit %d of the packet, not %d", position, r.start)
				certain = false
			} else if r.order > next && !r.placed {
				r.row.Report(mdb.Warning, "order", "no row has the order %d; if one is missing, this item and those after it are misplaced", next)
			}
			r.start, previous, next = position, &all[i], r.order+1
			position, certain = position+r.bits, certain && r.bits > 0
		}
		p.end = max(p.end, r.start+r.bits)
	}
	if p.end > maxPacketBits {
		p.items[0].row.Errorf("", "the packet would have %d bits, and the most is %d", p.end, maxPacketBits)
	}
	slices.SortStableFunc(p.items, func(a, b *item) int { return cmp.Compare(a.start, b.start) })
}

func (p *packet) container() *node {
	entries := element("EntryList")
	position, reach := int64(headerBits), int64(headerBits)
	for _, it := range p.items {
		if len(it.names) == 0 {
			continue
		}
		entry := element("ParameterRefEntry", "parameterRef", it.names[0]).from(it.row)
		if it.start != position {
			entry.add(element("LocationInContainerInBits", "referenceLocation", "containerStart").add(textElement("FixedValue", whole(it.start))))
		}
		if it.start < headerBits { // it is meant to share the header's bits
			entry.add(group("AncillaryDataSet", textElement("AncillaryData", "header", "name", "perigee.overlay")))
		}
		entries.add(entry)
		position = it.start + it.bits
		reach = max(reach, position)
	}
	var size *node
	if p.end > reach { // it ends in spares
		size = element("BinaryEncoding").add(fixedValue("SizeInBits", p.end))
	}
	first := p.items[0]
	criteria := element("ComparisonList").add(
		comparison("Header/APP_ID", "", whole(first.packet[0])), comparison("Header/PACKET_ID", "", whole(first.packet[1])))
	return element("SequenceContainer", "name", p.name).from(first.row).add(size, entries,
		element("BaseContainer", "containerRef", "Header/Packet").add(element("RestrictionCriteria").add(criteria)))
}
