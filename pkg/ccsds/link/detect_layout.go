package link

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const (
	maxInsertZone = 256

	// A detection's weight starts at 1, and each check that agrees adds 1.
	checkedWeight  = 2
	decisiveWeight = 2.5
)

// inspect fills in the settings that lie inside the frames.
func (d *Detection) inspect(headers headerEvidence) {
	frames, c := headers.frames, &d.Config
	d.Frames, c.FrameType, c.FrameLength, c.SCID = len(frames), headers.kind, len(frames[0]), &headers.scid
	if len(headers.others) > 0 {
		d.doubt("scid", "spacecraft %v send too; their frames count as foreign", headers.others)
	}
	layout := frame.Layout{Type: headers.kind, Length: c.FrameLength, FHEC: hasFHEC(headers.kind, frames)}
	for _, long := range []bool{false, true} {
		with := layout
		with.FECF, with.CRC32 = true, long
		if !layout.FECF && (!long || headers.kind == frame.USLP) && share(spread(frames, 64), with.CheckFECF) >= 0.1 {
			layout = with
		}
	}
	frames = slices.DeleteFunc(slices.Clone(frames), func(f []byte) bool { return !layout.CheckFECF(f) })

	layout, fit := findZone(layout, frames)
	confirmed := fit.agreements() >= 3
	if fit.score() == 0 {
		layout.OCF = share(frames, func(f []byte) bool { return endsWithCLCW(layout, f) }) > 0.9
	}
	if headers.kind != frame.AOS { // the header has a flag
		layout.OCF = share(frames, func(b []byte) bool {
			var f frame.Frame
			return layout.Parse(b, &f) == nil && f.OCF != nil
		}) > 0.5
	} else if !confirmed {
		d.doubt("ocf", "too few packets run from frame to frame to show where the data ends")
	}
	if headers.kind != frame.TM && !confirmed {
		d.doubt("insert_zone", "too few packets run from frame to frame to show where the data starts")
	}
	c.FECF, c.CRC32, c.OCF, c.InsertZone, c.FHEC = layout.FECF, layout.CRC32, layout.OCF, layout.InsertZone, layout.FHEC
	d.choosePacketChannels(fit)

	d.weight = 1
	for _, agrees := range []bool{c.RS != nil, c.FECF, c.FHEC, confirmed} {
		if agrees {
			d.weight++
		}
	}
}

func hasFHEC(kind frame.Type, frames [][]byte) bool {
	return kind == frame.AOS && share(frames, func(f []byte) bool {
		return len(f) >= 8 && coding.FHEC(f) == binary.BigEndian.Uint16(f[6:])
	}) > 0.7
}

// endsWithCLCW looks for the fixed bits of CCSDS 232.0-B, 4.2.1.
func endsWithCLCW(layout frame.Layout, b []byte) bool {
	var f frame.Frame
	layout.OCF = true
	return layout.Parse(b, &f) == nil && f.OCF != nil && f.OCF[0]&0xE3 == 0x01 && f.OCF[1]&3 == 0 && f.OCF[2]&1 == 0
}

// channelFit is how well one virtual channel's data reads as packets.
type channelFit struct {
	report     Report
	assemblers [16]assembler // by USLP MAP
	count      uint64
	pointers   int // frames in which a packet is said to start
	packets    int // that are neither zeros nor a repeat
	running    int // packets whose sequence count is one more than the last
	other      bool
}

func (c *channelFit) agreements() (n int) {
	for i := range c.assemblers {
		n += c.assemblers[i].agreements
	}
	return n
}

func (c *channelFit) faults() int {
	return int(c.report.PointerMismatches + c.report.BadPacketVersions)
}

func (c *channelFit) score() int { return 4*c.agreements() + min(c.packets, c.pointers) - 2*c.faults() }

// packetFit holds the fit of each virtual channel that is not idle.
type packetFit map[int]*channelFit

// score leaves out the channels that carry something else.
func (p packetFit) score() (sum int) {
	for _, c := range p {
		sum += max(0, c.score())
	}
	return sum
}

func (p packetFit) agreements() (sum int) {
	for _, c := range p {
		if c.score() > 0 {
			sum += c.agreements()
		}
	}
	return sum
}

// beyondChance is the bar for a fit picked from thousands of layouts.
func (p packetFit) beyondChance() bool {
	for _, c := range p {
		if c.agreements() >= 3 && c.running >= 3 && 8*c.faults() <= c.agreements() {
			return true
		}
	}
	return false
}

// findZone tries each insert zone and OCF, and returns the layout in which
// packet lengths and first header pointers agree best. Frames may be longer than the layout.
func findZone(layout frame.Layout, frames [][]byte) (frame.Layout, packetFit) {
	best, bestFit := layout, fitPackets(layout, frames)
	for zone := 0; layout.Type != frame.TM && zone <= min(maxInsertZone, layout.Length/2); zone++ {
		if layout.InsertZone, layout.OCF = zone, false; !pointsAtPackets(layout, frames) {
			continue
		}
		for _, layout.OCF = range []bool{false, true} {
			if layout.OCF && layout.Type != frame.AOS || layout == best {
				continue
			}
			if fit := fitPackets(layout, frames); fit.score() > bestFit.score() {
				best, bestFit = layout, fit
			}
		}
	}
	return best, bestFit
}

// pointsAtPackets is a quick test that spares most layouts the full one.
func pointsAtPackets(layout frame.Layout, frames [][]byte) bool {
	var f frame.Frame
	var good, tried [frame.IdleVC + 1]int
	for _, b := range frames {
		if id, ok := layout.Type.Identify(b); !ok || id.VC == frame.IdleVC || tried[id.VC] == 16 {
			continue
		}
		if layout.Parse(b[:layout.Length], &f) != nil || f.FirstHeader == frame.NoHeader {
			continue
		}
		tried[f.VC]++
		if f.FirstHeader < len(f.Data) && packetLength(f.Data[f.FirstHeader:]) >= 0 {
			good[f.VC]++
		}
	}
	for vc := range good {
		if 3*good[vc] > 2*tried[vc] {
			return true
		}
	}
	return false
}

func fitPackets(layout frame.Layout, frames [][]byte) packetFit {
	fit := packetFit{}
	var f frame.Frame
	for _, b := range frames {
		if layout.Parse(b[:layout.Length], &f) != nil || layout.Type.IsIdleVC(f.VC) {
			continue
		}
		c := fit[f.VC]
		if c == nil {
			c = newChannelFit()
			fit[f.VC] = c
		} else if f.CountBits > 0 && f.Step(c.count) != 1 {
			for i := range c.assemblers {
				c.assemblers[i].interrupt()
			}
		}
		c.count = f.Count
		if f.Content == frame.Packets {
			if f.FirstHeader != frame.NoHeader {
				c.pointers++
			}
			c.assemblers[f.MAP].add(f.Data, f.FirstHeader)
		}
		c.other = c.other || f.Content == frame.Other
	}
	return fit
}

func newChannelFit() *channelFit {
	c := &channelFit{}
	var previous uint32
	counts := map[uint16]uint16{}
	count := func(p []byte) {
		if start := binary.BigEndian.Uint32(p); start != 0 && start != previous {
			c.packets, previous = c.packets+1, start
		}
		if count, seen := counts[packet.APID(p)]; seen && packet.Count(p) == count+1 {
			c.running++
		}
		counts[packet.APID(p)] = packet.Count(p)
	}
	for i := range c.assemblers {
		c.assemblers[i] = assembler{report: &c.report, emit: count}
	}
	return c
}

// choosePacketChannels lists the packet channels if some channel carries something else.
func (d *Detection) choosePacketChannels(fit packetFit) {
	carriers, others := Channels{}, Channels{}
	for _, vc := range slices.Sorted(maps.Keys(fit)) {
		c := fit[vc]
		if c.other && c.pointers == 0 || c.score() < 0 && 2*c.agreements() < c.faults() {
			others = append(others, vc)
		} else {
			carriers = append(carriers, vc)
		}
	}
	if len(others) > 0 {
		d.Config.PacketVCs, d.otherVCs = carriers, others
		d.doubt("packet_vcs", "the data on channels %v does not read as packets; add any packet channel that this capture lacks", []int(others))
	}
}

// keepUnseenChannels is for a capture that goes on after the sample, where a new channel may appear.
func (d *Detection) keepUnseenChannels() {
	if d.Config.PacketVCs == nil {
		return
	}
	d.Config.PacketVCs = Channels{}
	for vc := range d.Config.FrameType.MaxVC() + 1 {
		if !d.otherVCs.Has(vc) && !d.Config.FrameType.IsIdleVC(vc) {
			d.Config.PacketVCs = append(d.Config.PacketVCs, vc)
		}
	}
}
