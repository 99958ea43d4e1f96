package ingest

import (
	"github.com/perigee-ground/perigee/internal/api"
)

// tally holds what a pipeline counts itself.
type tally struct {
	packets, idlePackets                     uint64
	sequenceGaps, missingPackets, outOfOrder uint64
	overflowPackets, overflowFrames          uint64
	// unsynchronized is the most seen so far, so that it never goes down.
	unsynchronized uint64
}

// heldFrames is as many frames as a receiver may hold before it decides on them.
const heldFrames = 4

// counters returns the totals so far. Unless the pipeline was just flushed, it
// allows for bytes that may yet turn out to be frames.
func (p *pipeline) counters(flushed bool) api.LinkCounters {
	t, lost := &p.tally, api.Losses{}
	c := api.LinkCounters{Packets: t.packets, IdlePackets: t.idlePackets, Losses: lost}
	lost.Add("sequence_gaps", t.sequenceGaps)
	lost.Add("missing_packets", t.missingPackets)
	lost.Add("out_of_order_packets", t.outOfOrder)
	lost.Add("overflow_packets", t.overflowPackets)
	lost.Add("overflow_frames", t.overflowFrames)
	for _, joiner := range p.joiners {
		lost.Add("lost_segments", joiner.Stats().LostSegments)
	}
	if p.framer != nil {
		addCounters(&c, p.framer.counters())
		return c
	}
	if p.splitter != nil {
		stats := p.splitter.Stats()
		c.Bytes = stats.Bytes
		lost.Add("noise_runs", stats.NoiseRuns)
		lost.Add("runts", stats.Runts)
		lost.Add("cut_packets", stats.CutPackets)
		lost.Add("skipped_bytes", stats.LostBytes)
		return c
	}

	r := p.receiver.Report()
	c.Bytes, c.Frames, c.CorrectedSymbols, c.IdlePackets = r.Bytes.Received, r.FramesAccepted, r.CorrectedSymbols, r.IdlePackets
	c.CorrectedFrames = r.CorrectedFrames
	outside := r.Bytes.Unsynchronized
	if !flushed {
		outside -= min(outside, heldFrames*uint64(p.settings.Frames.UnitLength()))
	}
	t.unsynchronized = max(t.unsynchronized, outside)
	lost.Add("skipped_bytes", t.unsynchronized)
	lost.Add("uncorrectable_frames", r.UncorrectableFrames)
	lost.Add("fecf_failures", r.FECFFailures)
	lost.Add("foreign_frames", r.ForeignFrames)
	lost.Add("malformed_frames", r.MalformedFrames)
	lost.Add("repeated_frames", r.RepeatedCounters)
	lost.Add("encapsulation_packets", r.EncapsulationPackets)
	lost.Add("broken_packet_bytes", r.Bytes.BrokenPackets)
	for vc, gaps := range r.CounterGapsPerVC {
		lost.Add("frame_gaps", gaps)
		lost.Add("missing_frames", r.MissingFramesPerVC[vc])
	}
	return c
}

// rejectedSince returns the frames that were turned down between two readings.
func rejectedSince(before, now api.Losses) api.Losses {
	rejected := api.Losses{}
	for _, name := range []string{"uncorrectable_frames", "fecf_failures", "foreign_frames", "malformed_frames"} {
		rejected.Add(name, now[name]-before[name])
	}
	return rejected
}

func addCounters(total *api.LinkCounters, c api.LinkCounters) {
	total.Bytes += c.Bytes
	total.Frames += c.Frames
	total.CorrectedFrames += c.CorrectedFrames
	total.CorrectedSymbols += c.CorrectedSymbols
	total.Packets += c.Packets
	total.IdlePackets += c.IdlePackets
	if total.Losses == nil {
		total.Losses = api.Losses{}
	}
	for name, n := range c.Losses {
		total.Losses.Add(name, n)
	}
}
