package decode

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxChannel is the largest virtual channel id (GovSat profile, 6.2.1).
const maxChannel = 63

// framePlan is what the GovSat profile says of a packet's transfer frame.
type framePlan struct {
	fields []frameField
	// spacecraft lists the SpacecraftID aliases.
	spacecraft []int
}

// A frameField is CCSDSSCID or CCSDSVCID.
type frameField struct {
	*target
	isChannel bool
	// unframed is its value for a packet with no frame, unless an operator has set one.
	unframed condition.Cell
}

// readChannels reads a container's VCID ancillary data, such as "0, 8-12, 20".
func (c *compiler) readChannels(container *mdb.SequenceContainer) {
	for _, note := range container.AncillaryData {
		if note.Name != "VCID" {
			continue
		}
		if channels, err := parseChannels(note.Value); err != nil {
			c.warnf(container.Source, "govsat", "the virtual channel of %s is not checked: %v", container.Name, err)
			c.markOf(container).channels = ^uint64(0)
		} else {
			c.markOf(container).channels |= channels
		}
	}
}

func parseChannels(list string) (channels uint64, err error) {
	for item := range strings.SplitSeq(list, ",") {
		low, high, isRange := strings.Cut(item, "-")
		if !isRange {
			high = low
		}
		first, lowErr := strconv.ParseUint(strings.TrimSpace(low), 10, 8)
		last, highErr := strconv.ParseUint(strings.TrimSpace(high), 10, 8)
		if cmp.Or(lowErr, highErr) != nil || first > last || last > maxChannel {
			return 0, fmt.Errorf("its VCID has %.20q, which is no number or range from 0 to %d", strings.TrimSpace(item), maxChannel)
		}
		for channel := first; channel <= last; channel++ {
			channels |= 1 << channel
		}
	}
	return channels, nil
}

func (c *compiler) compileFrame() {
	frame := &c.plan.frame
	for _, system := range c.db.Systems {
		for _, alias := range system.Aliases {
			if alias.NameSpace != "SpacecraftID" {
				continue
			}
			if id, err := strconv.ParseUint(strings.TrimSpace(alias.Alias), 10, 16); err != nil {
				c.warnf(system.Source, "govsat", "the SpacecraftID %.20q is not a number from 0 to 65535, so frames are not checked against it", alias.Alias)
			} else if !slices.Contains(frame.spacecraft, int(id)) {
				frame.spacecraft = append(frame.spacecraft, int(id))
			}
		}
	}
	for id := range c.table.Leaves {
		p := c.table.Leaves[id].Parameter
		if p.Name != "CCSDSSCID" && p.Name != "CCSDSVCID" || !isLocal(p) || !c.ground[p] || p.Type.Kind != mdb.IntegerType && p.Type.Kind != mdb.EnumeratedType {
			continue
		}
		f := frameField{
			target:    newTarget(c.plan.dict, record.Selection{ID: uint32(id)}, c.byField[id]),
			isChannel: p.Name == "CCSDSVCID", unframed: c.conditions.Initial(uint32(id), nil),
		}
		if !f.isChannel && !f.unframed.Known && len(frame.spacecraft) == 1 {
			f.unframed = condition.Cell{Word: uint64(frame.spacecraft[0]), Known: true}
		}
		frame.fields, c.unlinked = append(frame.fields, f), append(c.unlinked, f.target)
	}
}

// readFrame gives CCSDSSCID and CCSDSVCID their values, before any container asks for them.
func (d *Decoder) readFrame() {
	for i := range d.plan.frame.fields {
		switch f := &d.plan.frame.fields[i]; {
		case d.from.Framed && f.isChannel:
			d.emit(f.sample(uint64(d.from.VC)))
		case d.from.Framed:
			d.emit(f.sample(uint64(d.from.SCID)))
		case len(f.watches) > 0:
			value := f.unframed
			if text, isSet := d.settings[f.name]; isSet {
				if set, err := d.plan.readValue(f.target, text); err == nil {
					value = set
				}
			}
			d.show(d.sampleOf(f.target, value))
		}
	}
}

// checkFrame reports a packet that came where the database does not expect it.
func (d *Decoder) checkFrame() {
	if d.channels != 0 && d.channels>>uint(d.from.VC)&1 == 0 {
		d.incidentf("packets.wrong-channel", d.out.Container, "%s came on virtual channel %d, which its VCID does not list", d.out.Container, d.from.VC)
	}
	if known := d.plan.frame.spacecraft; len(known) > 0 && !slices.Contains(known, d.from.SCID) {
		d.incidentf("packets.wrong-spacecraft", "", "a packet's frame has the spacecraft id %d, and the database's SpacecraftID is %d", d.from.SCID, known[0])
	}
}
