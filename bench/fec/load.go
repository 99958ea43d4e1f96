//go:build unix

package main

import (
	"math/rand/v2"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// WISE's CADUs.
const (
	interleave     = 5
	virtualFill    = 3
	markerLength   = 4
	codewordLength = 255 - virtualFill
	blockLength    = interleave * codewordLength
	frameLength    = interleave * (223 - virtualFill)
	caduLength     = markerLength + blockLength
)

func wiseLink() link.Config {
	return link.Config{
		ASM: link.StandardMarker(), FrameType: frame.AOS, FrameLength: frameLength, Randomized: true,
		RS: &link.RS{Interleave: interleave, VirtualFill: virtualFill, DualBasis: true},
	}
}

// load is a stream of CADUs and the packets that it carries.
type load struct{ stream, packets []byte }

// makeLoad fills about count CADUs with random packets of 64 to 1087 bytes,
// and makes the given number of symbols wrong in every codeword.
func makeLoad(count, errors int) (load, error) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	var l load
	transmitter, err := link.NewTransmitter(wiseLink(), func(cadu []byte) {
		for word := range interleave {
			for _, i := range random.Perm(codewordLength)[:errors] {
				cadu[markerLength+i*interleave+word] ^= byte(1 + random.IntN(255))
			}
		}
		l.stream = append(l.stream, cadu...)
	})
	if err != nil {
		return load{}, err
	}
	for len(l.stream) < count*caduLength {
		p := make([]byte, 64+random.IntN(1024))
		_, _ = source.Read(p) // it never fails
		copy(p, packet.Header{APID: 100, Flags: packet.Unsegmented, Length: len(p)}.Append(nil))
		if err := transmitter.Send(1, p); err != nil {
			return load{}, err
		}
		l.packets = append(l.packets, p...)
	}
	transmitter.Flush()
	return l, nil
}
