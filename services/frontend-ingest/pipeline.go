package ingest

import (
	"fmt"
	"io"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// pipeline turns one source's bytes into numbered entries, and counts the rest.
// It is for one goroutine at a time.
type pipeline struct {
	io.Writer
	craft    *spacecraft
	settings *config.Link
	emit     func(*entry)
	notes    notebook
	// anyFrame, if set, sees each frame, and liveFrame each real-time one.
	anyFrame, liveFrame func(*frame.Frame)

	// One of these three is the Writer.
	splitter *packet.Splitter
	receiver *link.Receiver
	framer   *framer

	streams   [routes]uint64
	ordinals  [routes][]uint64 // by lane
	sequences [playback + 1]sequences
	joiners   [playback + 1]*packet.Joiner
	entry     entry
	tally     tally
}

// newPipeline takes a nil format unless the source has the frames of a stream.
func (c *spacecraft) newPipeline(settings *config.Link, format *stream.Format, streams [routes]uint64, emit func(*entry)) (*pipeline, error) {
	p := &pipeline{craft: c, settings: settings, streams: streams, emit: emit}
	for r := range p.ordinals {
		p.ordinals[r] = make([]uint64, 1+len(c.Lanes))
	}
	for r := range p.sequences {
		p.sequences[r].rules = &c.rules
		p.joiners[r] = packet.NewJoiner(c.Join)
		p.joiners[r].OnLoss = func(loss packet.SegmentLoss) { p.notes.raise(segmentsLost, loss.String) }
	}
	if format != nil {
		p.useFormat(format)
		return p, nil
	}
	if settings.Frames == nil {
		p.splitter = packet.NewSplitter(settings.Prefix, func(data []byte) { p.packet(nil, data) })
		p.splitter.OnLoss = func(loss packet.Loss) { p.notes.raise(bytesLost, loss.String) }
		p.Writer = p.splitter
		return p, nil
	}
	handler := link.Handler{Frame: p.frame, Packet: p.packet, Gap: p.frameGap}
	var err error
	p.receiver, err = link.NewReceiver(*settings.Frames, handler)
	p.Writer = p.receiver
	return p, err
}

// flush ends a datagram or a connection. A packet that spans frames may go on in the next.
func (p *pipeline) flush() {
	switch {
	case p.framer != nil:
		p.framer.Flush()
	case p.receiver != nil:
		p.receiver.Flush()
	default:
		p.splitter.Flush()
	}
}

// finish ends all input.
func (p *pipeline) finish() {
	p.flush()
	if p.receiver != nil {
		p.receiver.Finish()
	}
	for _, joiner := range p.joiners {
		joiner.Finish()
	}
}

func (p *pipeline) routeOf(f *frame.Frame) route {
	s := p.settings
	if s.Playback || s.Folder != "" && !s.Live || f != nil && slices.Contains(s.PlaybackVCs, f.VC) {
		return playback
	}
	return 0
}

func (p *pipeline) frame(f *frame.Frame) {
	to := p.routeOf(f)
	if p.settings.PublishFrames {
		p.put(to|isFrame, 0, f, nil, f.Bytes)
	}
	if p.anyFrame != nil {
		p.anyFrame(f)
	}
	if p.liveFrame != nil && to != playback {
		p.liveFrame(f)
	}
}

// packet gets a nil frame for a bare packet.
func (p *pipeline) packet(f *frame.Frame, data []byte) {
	apid := packet.APID(data)
	if apid == packet.IdleAPID {
		p.tally.idlePackets++
		return
	}
	p.tally.packets++
	to := p.routeOf(f)
	if ahead := p.sequences[to].check(data); ahead != 0 {
		p.sequenceBreak(data, ahead)
	}
	if whole := p.joiners[to].Add(data); whole != nil {
		p.put(to, uint32(p.craft.lanes[apid]), f, nil, whole)
	}
}

func (p *pipeline) put(to route, lane uint32, f *frame.Frame, streamName, data []byte) {
	p.entry = entry{route: to, stream: streamName, data: data, id: bus.ID{Stream: p.streams[to], Lane: lane, Ordinal: p.ordinals[to][lane]}}
	p.ordinals[to][lane]++
	if f != nil {
		p.entry.framed, p.entry.scid, p.entry.vc = true, f.SCID, f.VC
	}
	p.emit(&p.entry)
}

func (p *pipeline) sequenceBreak(data []byte, ahead int) {
	apid, count := packet.APID(data), int(packet.Count(data))
	previous := (count - ahead - 1 + packet.CountModulus) % packet.CountModulus
	if ahead < 0 {
		p.tally.outOfOrder++
		p.notes.raise(packetsOrder, func() string { return fmt.Sprintf("APID %d: count %d follows %d", apid, count, previous) })
		return
	}
	p.tally.sequenceGaps++
	p.tally.missingPackets += uint64(ahead)
	p.notes.raise(packetsGap, func() string {
		return fmt.Sprintf("APID %d: %d missing between counts %d and %d", apid, ahead, previous, count)
	})
}

func (p *pipeline) frameGap(gap link.Gap) {
	p.notes.raise(framesGap, func() string {
		return fmt.Sprintf("virtual channel %d: %d missing between frame counts %d and %d", gap.VC, gap.Missing, gap.From, gap.To)
	})
}

// maxNotes is how many of a file's losses its result names.
const maxNotes = 10

// notebook passes a pipeline's losses on as events. The zero value drops them.
type notebook struct {
	events *reporter
	// file, if set, is named in each event, and the first few losses are kept.
	file string
	kept []string
}

func (n *notebook) raise(kind eventKind, message func() string) {
	switch {
	case n.events == nil:
	case n.file == "":
		n.events.raise(kind, message)
	default:
		if len(n.kept) < maxNotes {
			n.kept = append(n.kept, message())
		}
		n.events.raise(kind, func() string { return fmt.Sprintf("%q: %s", n.file, message()) })
	}
}
