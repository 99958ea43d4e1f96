package sim

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
)

// The channels of sections 4.2 and 4.3 of the WISE ground interface document, besides realTimeVC.
const (
	slowRecordedVC = 1
	slowFileVC     = 2
	recordedVC     = 10
	fastFileVC     = 12
	scienceVC      = 38
)

const (
	// MaxCycles keeps a pass within what its report should hold in memory.
	MaxCycles = 10_000
	// cyclePackets is the housekeeping of one image cycle, at one packet in each interval.
	cyclePackets = 11
	scienceAPID  = 0xFE
	fileAPID     = 4
	filePacketID = 2
	scienceRoom  = 1078
	// destinationIDAt is where a packet names the channel that carries it.
	destinationIDAt = 13
)

// recorder is the spacecraft of a whole pass, with all that it has stored.
type recorder struct {
	random *rand.Rand
	// housekeeping holds the spacecraft as it is, and as it was when each recording was made.
	housekeeping map[int]*Spacecraft
	fileCounts   map[int]uint16
	queues       map[int][]outbound
}

// outbound is a packet, with what it is a part of.
type outbound struct {
	bytes []byte
	image *ImageReport
	file  *FileReport
}

// WritePass writes a pass of so many image cycles as CADUs, on all six virtual
// channels, with losses. Of the options it uses the seed, start and interval.
func WritePass(ctx context.Context, w io.Writer, options Options, cycles int) (*PassReport, error) {
	if cycles < 1 || cycles > MaxCycles {
		return nil, fmt.Errorf("a pass has from 1 to %d image cycles, not %d", MaxCycles, cycles)
	}
	r, err := newRecorder(options, cycles)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewWriterSize(w, 1<<18)
	path := newLossyPath(options.Seed, buffered)
	radio, err := link.NewTransmitter(linkSettings(), path.carry)
	if err != nil {
		return nil, err
	}
	for cycle := range cycles {
		if err := cmp.Or(context.Cause(ctx), r.fill(cycle, path.report)); err != nil {
			return nil, err
		}
		for vc, p, ok := r.next(); ok; vc, p, ok = r.next() {
			path.expect(vc, p, cycle == cycles-1 && len(r.queues[vc]) == 0)
			if err := radio.Send(vc, p.bytes); err != nil {
				return nil, err
			}
		}
		radio.Idle()
		if err := buffered.Flush(); err != nil {
			return nil, err
		}
	}
	radio.Flush()
	radio.Idle()
	return path.finish(), buffered.Flush()
}

func newRecorder(options Options, cycles int) (*recorder, error) {
	r := &recorder{
		random:       rand.New(rand.NewPCG(options.Seed, 6)),
		housekeeping: map[int]*Spacecraft{}, fileCounts: map[int]uint16{}, queues: map[int][]outbound{},
	}
	// No two recordings overlap.
	earlier := time.Hour + time.Duration(cycles*cyclePackets)*options.Interval
	for _, vc := range []int{realTimeVC, slowRecordedVC, recordedVC} {
		var err error
		if r.housekeeping[vc], err = NewSpacecraft(options); err != nil {
			return nil, err
		}
		options.Seed++
		options.Start = options.Start.Add(-earlier)
	}
	return r, nil
}

// next picks a channel at random, in proportion to what it has left.
func (r *recorder) next() (vc int, p outbound, ok bool) {
	left := 0
	for _, queue := range r.queues {
		left += len(queue)
	}
	if left == 0 {
		return 0, p, false
	}
	for pick := r.random.IntN(left); pick >= len(r.queues[vc]); vc++ {
		pick -= len(r.queues[vc])
	}
	p, r.queues[vc] = r.queues[vc][0], r.queues[vc][1:]
	return vc, p, true
}

// fill queues one cycle's packets.
func (r *recorder) fill(cycle int, report *PassReport) error {
	stamp, err := timeStamp(r.housekeeping[recordedVC].now)
	if err != nil {
		return err
	}
	r.queueImages(cycle, stamp, report)
	for _, vc := range []int{slowFileVC, fastFileVC} {
		if err := r.queueFile(cycle, vc, stamp, report); err != nil {
			return err
		}
	}
	for vc, spacecraft := range r.housekeeping {
		for range cyclePackets {
			p, err := spacecraft.AppendPacket(nil)
			if err != nil {
				return err
			}
			p[destinationIDAt] = byte(vc)
			r.queues[vc] = append(r.queues[vc], outbound{bytes: p})
		}
	}
	return nil
}

func timeStamp(t tai.Time) ([]byte, error) {
	clock := timecode.Field{Code: timecode.CUC, Coarse: 4, Fine: 1}
	stamp := make([]byte, clock.Length())
	return stamp, clock.Put(stamp, t)
}

func (r *recorder) noise(length int) []byte {
	data := make([]byte, length)
	for i := range data {
		data[i] = byte(r.random.Uint32())
	}
	return data
}

// queueImages interleaves the four bands. Every third cycle is flagged as uncompressed.
func (r *recorder) queueImages(cycle int, stamp []byte, report *PassReport) {
	firstID := byte(0x1A)
	if cycle%3 == 2 {
		firstID = 0x2A
	}
	var pixels [4][]byte
	var images [4]*ImageReport
	for band := range pixels {
		pixels[band] = r.noise(8*scienceRoom + r.random.IntN(8*scienceRoom))
		images[band] = &ImageReport{Stream: fmt.Sprintf("%02X%02X", scienceAPID, firstID+byte(band)), Clock: fmt.Sprintf("%X", stamp)}
	}
	report.Images = append(report.Images, images[:]...)
	for count := range 16 {
		for band, left := range pixels {
			if len(left) == 0 {
				continue
			}
			valid, flags := min(len(left), scienceRoom), packet.Continuation
			if count == 0 {
				flags = packet.First
			} else if valid == len(left) {
				flags = packet.Last
			}
			p := packet.Header{SecondaryHeader: true, APID: scienceAPID, Flags: flags, Count: uint16(count), Length: zoneLength}.Append(nil)
			p = binary.BigEndian.AppendUint16(append(append(p, stamp...), firstID+byte(band)), uint16(valid))
			p, pixels[band] = append(p, left[:valid]...), left[valid:]
			for len(p) < zoneLength {
				p = append(p, 0x5A)
			}
			r.queues[scienceVC] = append(r.queues[scienceVC], outbound{bytes: p, image: images[band]})
		}
	}
}

func (r *recorder) queueFile(cycle, vc int, stamp []byte, report *PassReport) error {
	name, data := fmt.Sprintf("vc%d_%04d.dat", vc, cycle), r.noise(6000+r.random.IntN(2000))
	header := cfdp.Header{
		Version: cfdp.Version0, Transaction: cfdp.Transaction{Source: 2, Sequence: uint64(len(report.Files))},
		Destination: 1, EntityBytes: 1, SequenceBytes: 2,
	}
	sender, err := cfdp.NewSender(header, cfdp.Modular, 994, cfdp.File{SourceName: name, DestinationName: name, Data: data})
	if err != nil {
		return err
	}
	file := &FileReport{Name: name, Size: len(data), SHA256: digest(data)}
	report.Files = append(report.Files, file)
	for i := range sender.Count() {
		pdu := sender.PDU(i)
		p := packet.Header{
			SecondaryHeader: true, APID: fileAPID, Flags: packet.Unsegmented, Count: r.fileCounts[vc],
			Length: packet.HeaderLength + secondaryHeaderLength + len(pdu),
		}.Append(nil)
		p = append(append(p, stamp...), filePacketID, groundAPID, byte(vc))
		r.fileCounts[vc]++
		r.queues[vc] = append(r.queues[vc], outbound{bytes: append(p, pdu...), file: file})
	}
	return nil
}
