package link

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// Gap is a step other than +1 in a virtual channel's frame count.
type Gap struct {
	VC       int
	From, To uint64 // the counts on either side
	Missing  uint64 // frames, modulo the count's range; 0 if the count was repeated
}

// channel is the state of one virtual channel of one spacecraft.
type channel struct {
	count      uint64
	assemblers []assembler // by USLP MAP; TM and AOS use the first
}

// maxChannels bounds memory on a link that accepts any spacecraft and checks nothing.
const maxChannels = 256

type channelKey struct{ scid, vc int32 }

func keyOf(id frame.ID) channelKey { return channelKey{int32(id.SCID), int32(id.VC)} }

type channelTotals struct{ frames, gaps, missing uint64 }

// deliver passes on an accepted frame, and the packets that it completes.
func (r *Receiver) deliver(f *frame.Frame) {
	r.report.FramesAccepted++
	r.report.Bytes.Overhead += uint64(r.config.UnitLength() - len(f.Data))
	r.perVC[f.VC].frames++
	r.lastSCID = f.SCID
	ch := r.follow(f)
	if r.handler.Frame != nil {
		r.handler.Frame(f)
	}
	switch {
	case r.config.FrameType.IsIdleVC(f.VC):
		r.report.Bytes.Idle += uint64(len(f.Data))
	case f.Content == frame.Other || !r.config.PacketVCs.Has(f.VC):
		r.report.Bytes.OtherData += uint64(len(f.Data))
	case f.Content == frame.IdleData:
		r.report.IdleDataFrames++
		r.report.Bytes.Idle += uint64(len(f.Data))
	default:
		for len(ch.assemblers) <= f.MAP {
			ch.assemblers = append(ch.assemblers, assembler{report: &r.report, emit: r.emitPacket})
		}
		ch.assemblers[f.MAP].add(f.Data, f.FirstHeader)
	}
}

// follow checks a frame's count against its channel's.
func (r *Receiver) follow(f *frame.Frame) *channel {
	ch := r.channels[keyOf(f.ID)]
	if ch == nil {
		if len(r.channels) == maxChannels {
			r.dropPartialPackets()
			clear(r.channels)
		}
		ch = &channel{}
		r.channels[keyOf(f.ID)] = ch
	} else if step := f.Step(ch.count); step != 1 && f.CountBits > 0 && !r.config.FrameType.IsIdleVC(f.VC) {
		gap := Gap{VC: f.VC, From: ch.count, To: f.Count, Missing: max(step, 1) - 1}
		if step == 0 {
			r.report.RepeatedCounters++
		}
		r.perVC[f.VC].gaps++
		r.perVC[f.VC].missing += gap.Missing
		for i := range ch.assemblers {
			ch.assemblers[i].interrupt()
		}
		if r.handler.Gap != nil {
			r.handler.Gap(gap)
		}
	}
	ch.count = f.Count
	return ch
}

func (r *Receiver) emitPacket(p []byte) {
	r.perAPID[packet.APID(p)]++
	if r.handler.Packet != nil {
		r.handler.Packet(&r.frame, p)
	}
}

func (r *Receiver) dropPartialPackets() {
	for _, ch := range r.channels {
		for i := range ch.assemblers {
			ch.assemblers[i].drop(0)
		}
	}
}
