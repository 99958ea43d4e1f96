package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"io"
	"math/rand/v2"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// The layout of a CADU.
const (
	markerLength   = 4
	interleave     = 5
	codewordLength = 252
	correctable    = 16
	zoneLength     = 1092
)

// PassReport says what a perfect receiver gets of a pass. It is worked out from
// the damage that was done and the places of the packets, with no receiver.
type PassReport struct {
	// Frames counts those that can be used, idle ones too.
	Frames           int `json:"frames"`
	IdleFrames       int `json:"idle_frames"`
	Dropped          int `json:"dropped_frames"`
	Uncorrectable    int `json:"uncorrectable_frames"`
	CorrectedSymbols int `json:"corrected_symbols"`

	Channels map[int]*ChannelReport `json:"channels"`
	// Bands is keyed by APID and packet id, such as FE1A.
	Bands  map[string]*PacketsReport `json:"bands"`
	Images []*ImageReport            `json:"images"`
	Files  []*FileReport             `json:"files"`
}

// ChannelReport accounts for one virtual channel.
type ChannelReport struct {
	Frames int `json:"frames"`
	// MissingFrames holds the counts of those that were dropped or are uncorrectable.
	MissingFrames []int `json:"missing_frames"`
	PacketsReport
}

// PacketsReport accounts for some packets.
type PacketsReport struct {
	Packets     int `json:"packets"`
	LostPackets int `json:"lost_packets"`
	// SHA256 is of those that arrive, back to back.
	SHA256 string `json:"sha256"`
	sum    hash.Hash
}

// ImageReport accounts for one image.
type ImageReport struct {
	Stream string `json:"stream"`
	// Clock is the time stamp in hex.
	Clock   string `json:"clock"`
	Packets int    `json:"packets"`
	// Missing holds the counts of all the lost packets.
	Missing []int `json:"missing,omitempty"`
	// SHA256 is of the pixels up to the last packet that arrives, with zeros for lost ones.
	SHA256 string `json:"sha256"`
	sum    hash.Hash
	// hole is the number of packets lost since one arrived.
	hole int
}

// FileReport accounts for one file that is sent by CFDP.
type FileReport struct {
	Name     string `json:"name"`
	Size     int    `json:"size"`
	SHA256   string `json:"sha256"`
	LostPDUs int    `json:"lost_pdus"`
}

// lossyPath is the way to the ground. It damages frames, and keeps the account.
type lossyPath struct {
	random   *rand.Rand
	out      io.Writer
	report   *PassReport
	channels map[int]*inFlight
}

// inFlight is a channel's packets whose last byte is not yet in a frame.
type inFlight struct {
	packets []flyingPacket
	// queued counts the channel's bytes so far.
	queued int
	ending bool
}

type flyingPacket struct {
	outbound
	start, end int
	lost       bool
}

func newLossyPath(seed uint64, out io.Writer) *lossyPath {
	return &lossyPath{
		random: rand.New(rand.NewPCG(seed, 7)), out: out, channels: map[int]*inFlight{},
		report: &PassReport{Channels: map[int]*ChannelReport{}, Bands: map[string]*PacketsReport{}},
	}
}

// expect is told of each packet before the radio is.
func (l *lossyPath) expect(vc int, p outbound, last bool) {
	if l.channels[vc] == nil {
		l.channels[vc], l.report.Channels[vc] = &inFlight{}, &ChannelReport{}
	}
	c := l.channels[vc]
	c.packets = append(c.packets, flyingPacket{outbound: p, start: c.queued, end: c.queued + len(p.bytes)})
	c.queued += len(p.bytes)
	c.ending = last
}

// carry takes a CADU from the radio. The writer keeps its own errors.
func (l *lossyPath) carry(cadu []byte) {
	header := [6]byte(cadu[markerLength:])
	coding.Randomize(header[:])
	vc, count := int(header[1]&0x3F), int(binary.BigEndian.Uint32(header[1:])&0xFFFFFF)
	if vc == frame.IdleVC {
		l.report.Frames++
		l.report.IdleFrames++
		_, _ = l.out.Write(cadu)
		return
	}
	// No count shows the loss of a channel's first or last frame, so they are spared.
	// Each channel has both kinds of loss at least once.
	exposed, dice := count > 0 && !l.channels[vc].ending, l.random.IntN(100)
	dropped := exposed && (count == 2 || count != 4 && dice < 2)
	ruined := exposed && !dropped && (count == 4 || dice == 2)
	switch {
	case dropped:
		l.report.Dropped++
	case ruined:
		l.report.Uncorrectable++
		l.corrupt(cadu, l.random.IntN(interleave), 3*correctable)
	case dice >= 80:
		for codeword := range interleave {
			symbols := l.random.IntN(correctable + 1)
			l.report.CorrectedSymbols += symbols
			l.corrupt(cadu, codeword, symbols)
		}
	}
	if !dropped {
		_, _ = l.out.Write(cadu)
	}
	l.account(vc, count, dropped || ruined)
}

// corrupt changes so many different symbols of a codeword.
func (l *lossyPath) corrupt(cadu []byte, codeword, symbols int) {
	for _, symbol := range l.random.Perm(codewordLength)[:symbols] {
		cadu[markerLength+symbol*interleave+codeword] ^= byte(1 + l.random.IntN(255))
	}
}

// account loses every packet that has a byte in a lost frame.
func (l *lossyPath) account(vc, count int, lost bool) {
	c, report, frameEnd := l.channels[vc], l.report.Channels[vc], (count+1)*zoneLength
	if lost {
		report.MissingFrames = append(report.MissingFrames, count)
	} else {
		report.Frames++
		l.report.Frames++
	}
	for len(c.packets) > 0 && c.packets[0].start < frameEnd {
		p := &c.packets[0]
		if p.lost = p.lost || lost; p.end > frameEnd {
			return
		}
		report.add(p)
		if p.image != nil {
			if l.report.Bands[p.image.Stream] == nil {
				l.report.Bands[p.image.Stream] = &PacketsReport{}
			}
			l.report.Bands[p.image.Stream].add(p)
			p.image.add(p)
		}
		if p.file != nil && p.lost {
			p.file.LostPDUs++
		}
		c.packets = c.packets[1:]
	}
}

func (r *PacketsReport) add(p *flyingPacket) {
	if r.sum == nil {
		r.sum = sha256.New()
	}
	if p.lost {
		r.LostPackets++
		return
	}
	r.Packets++
	r.sum.Write(p.bytes)
}

func (r *ImageReport) add(p *flyingPacket) {
	if r.sum == nil {
		r.sum = sha256.New()
	}
	if p.lost {
		r.Missing = append(r.Missing, int(packet.Count(p.bytes)))
		r.hole++
		return
	}
	const pixelsAt = packet.HeaderLength + secondaryHeaderLength
	r.sum.Write(make([]byte, r.hole*scienceRoom))
	r.sum.Write(p.bytes[pixelsAt:][:binary.BigEndian.Uint16(p.bytes[pixelsAt-2:])])
	r.Packets, r.hole = r.Packets+1, 0
}

func (l *lossyPath) finish() *PassReport {
	for _, channel := range l.report.Channels {
		channel.SHA256 = hex.EncodeToString(channel.sum.Sum(nil))
	}
	for _, band := range l.report.Bands {
		band.SHA256 = hex.EncodeToString(band.sum.Sum(nil))
	}
	for _, image := range l.report.Images {
		image.SHA256 = hex.EncodeToString(image.sum.Sum(nil))
	}
	return l.report
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
