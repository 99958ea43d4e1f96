// Package framing chooses how the frames of a mission without CCSDS packets are
// found, in the same way for links, uploads and "perigee decode".
package framing

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// SampleSize is how much of an input Recognize wants to see.
const SampleSize = 1 << 20

// Settings are what a user says of the frames. The zero value means none.
type Settings struct {
	// Stream names a stream of the database.
	Stream string
	// FrameLength is the length in bytes of frames that lie back to back. With
	// it there is no search, and the stream gives only its container.
	FrameLength int
}

// Given reports whether the settings ask for frames.
func (s Settings) Given() bool { return s != Settings{} }

// Format checks the settings against a database. Bare frames of no named stream
// start at the root that the user chose, if any, or else belong to the only stream.
func (s Settings) Format(db *mdb.Database, root string) (*stream.Format, error) {
	if s.Stream == "" {
		if outer := outerStreams(db); len(outer) == 1 && root == "" {
			return stream.Bare(stream.Name(db, outer[0]), s.FrameLength)
		}
		return stream.Bare(stream.BareName, s.FrameLength)
	}
	found, err := stream.Find(db, s.Stream)
	switch {
	case err != nil:
		return nil, err
	case s.FrameLength == 0 || found.Kind == mdb.CustomStream || found.Disabled:
		return stream.Compile(db, found)
	}
	return stream.Bare(stream.Name(db, found), s.FrameLength)
}

// Describe says in words what a format reads.
func Describe(f *stream.Format) string {
	switch {
	case f.Name() == stream.BareName:
		return fmt.Sprintf("frames of %d bytes", f.FrameBits()/8)
	case f.FrameBits() == 0:
		return "variable frames of stream " + f.Name()
	}
	return fmt.Sprintf("%d-bit frames of stream %s", f.FrameBits(), f.Name())
}

// outerStreams lists the telemetry frame streams that no frame or packet carries.
func outerStreams(db *mdb.Database) []*mdb.Stream {
	if len(db.Streams) == 0 {
		return nil
	}
	carried := map[*mdb.Stream]bool{}
	for _, s := range db.Streams {
		carried[stream.Feeds(s)] = true
	}
	for _, container := range db.Containers {
		for _, entry := range container.Entries {
			carried[entry.Stream] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(db.Streams), func(s *mdb.Stream) bool {
		return carried[s] || s.InCommandMetaData || s.Disabled || s.Kind == mdb.CustomStream
	})
}

// Possible reports whether Recognize could find a stream in a database.
func Possible(db *mdb.Database) bool { return len(outerStreams(db)) > 0 }

// Recognize returns the stream that the start of an input belongs to, or nil for
// none. The data decides, since many databases of CCSDS packets declare a
// VariableFrameStream only to name their root container.
func Recognize(db *mdb.Database, sample []byte) *stream.Format {
	const mostTried = 16
	outer := outerStreams(db)
	var fitting []*stream.Format
	var only *stream.Format
	packets := len(outer) > 0 && mostlyPackets(sample)
	for _, s := range outer[:min(len(outer), mostTried)] {
		format, err := stream.Compile(db, s)
		// Any byte that each packet repeats can pass for a flag.
		if err != nil || packets && s.Kind == mdb.VariableFrameStream {
			continue
		}
		if fits(format, sample) {
			fitting = append(fitting, format)
		}
		if len(outer) == 1 && s.Kind == mdb.FixedFrameStream {
			only = format
		}
	}
	if len(fitting) == 1 {
		return fitting[0]
	}
	// A pass can open with more noise than the sample holds.
	if only != nil && !packets {
		return only
	}
	return nil
}

// fits reports whether frames take up more of a sample than losses do.
func fits(format *stream.Format, sample []byte) bool {
	var framed, lost int64
	receiver := format.NewReceiver(stream.Handler{
		Frame: func(f stream.Frame) {
			if f.Stream == format.Name() {
				framed += int64(f.Bits)
			}
		},
		Loss: func(l stream.Loss) {
			if l.Stream == format.Name() {
				lost += l.Length
			}
		},
	})
	_, _ = receiver.Write(sample)
	receiver.Flush()
	return framed > lost
}

// mostlyPackets wants long runs of packets, since the splitter finds a
// few long ones in any noise.
func mostlyPackets(sample []byte) bool {
	splitter := packet.NewSplitter(0, func([]byte) {})
	_, _ = splitter.Write(sample)
	splitter.Flush()
	stats := splitter.Stats()
	return stats.Packets > 8*stats.NoiseRuns && stats.LostBytes <= stats.Bytes/2
}
