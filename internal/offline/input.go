package offline

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// Framing says what a file holds. With the zero value it holds the frames of a
// stream of the database if it looks so, and otherwise packets.
type Framing struct {
	framing.Settings
	// Root is the root container that the user chose, if any.
	Root string
	// Packets turns off the search for a stream, as each of the other fields does.
	Packets bool
	// Prefix is the number of bytes to skip before each packet.
	Prefix int
	Join   []packet.JoinRule
}

// Input says what became of a file's bytes.
type Input struct {
	// Stats and Segments are for a file of packets.
	packet.Stats
	Segments packet.JoinStats
	// Format is nil for a file of packets, and Frames is then zero.
	Format *stream.Format
	Frames stream.Stats
	// Losses holds the first few, each with its place.
	Losses []string
}

func (i *Input) lose(describe func() string) {
	if len(i.Losses) < maxLosses {
		i.Losses = append(i.Losses, describe())
	}
}

// Read calls take for each packet or frame of a file, until take fails.
func Read(db *mdb.Database, in io.Reader, how Framing, take func(decode.Origin, []byte) error) (report Input, err error) {
	if report.Format, in, err = how.choose(db, in); err != nil {
		return report, err
	}
	var failure error
	pass := func(origin decode.Origin, data []byte) {
		if failure == nil && data != nil {
			failure = take(origin, data)
		}
	}
	var sink interface {
		io.Writer
		Flush()
	}
	var finish func()
	if report.Format != nil {
		receiver := report.Format.NewReceiver(stream.Handler{
			Frame: func(f stream.Frame) { pass(decode.Origin{Stream: f.Stream}, f.Data) },
			Loss:  func(loss stream.Loss) { report.lose(loss.String) },
		})
		sink, finish = receiver, func() { report.Frames = receiver.Stats() }
	} else {
		joiner := packet.NewJoiner(how.Join)
		joiner.OnLoss = func(loss packet.SegmentLoss) { report.lose(loss.String) }
		splitter := packet.NewSplitter(how.Prefix, func(data []byte) { pass(decode.Origin{}, joiner.Add(data)) })
		splitter.OnLoss = func(loss packet.Loss) { report.lose(loss.String) }
		sink, finish = splitter, func() {
			joiner.Finish()
			report.Stats, report.Segments = splitter.Stats(), joiner.Stats()
		}
	}
	for buffer := make([]byte, readSize); failure == nil; {
		n, err := in.Read(buffer)
		_, _ = sink.Write(buffer[:n])
		if errors.Is(err, io.EOF) {
			sink.Flush()
			break
		}
		failure = cmp.Or(failure, err)
	}
	finish()
	return report, failure
}

// choose returns a nil format for packets, and a reader of the whole input.
func (f *Framing) choose(db *mdb.Database, in io.Reader) (*stream.Format, io.Reader, error) {
	switch {
	case f.Given():
		format, err := f.Format(db, f.Root)
		return format, in, err
	case f.Packets || f.Root != "" || f.Prefix > 0 || len(f.Join) > 0 || !framing.Possible(db):
		return nil, in, nil
	}
	sample, err := io.ReadAll(io.LimitReader(in, framing.SampleSize))
	return framing.Recognize(db, sample), io.MultiReader(bytes.NewReader(sample), in), err
}
