package decom

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// lane decodes one lane of one spacecraft.
type lane struct {
	*decom
	stage.Lane
	outTopic bus.Topic

	// stamped is the version that packets name, and version the one that decodes them.
	stamped, version string
	dict             *record.Dictionary
	decoder          *decode.Decoder
	// contexts is the decoder's state until the first packet says which decoder to make.
	contexts []byte

	// stream is the last stream name in a key, kept so as not to allocate.
	stream  string
	decoded record.Values
	codec   record.Codec
	encoded []byte
	tally   tally
}

const stateFormat = 1

// savedLane is a lane's part of a checkpoint.
type savedLane struct {
	Format  int             `json:"format"`
	Version string          `json:"version,omitempty"`
	Decoder json.RawMessage `json:"decoder,omitempty"`
}

func (d *decom) openLane(_ context.Context, at stage.Lane, state []byte) (stage.Worker, error) {
	l := &lane{decom: d, Lane: at, outTopic: bus.Parameters}
	if len(state) > 0 {
		var saved savedLane
		if err := json.Unmarshal(state, &saved); err != nil {
			return nil, err
		}
		if saved.Format != stateFormat {
			return nil, fmt.Errorf("a lane's state has format %d, and this release reads format %d", saved.Format, stateFormat)
		}
		l.version, l.contexts = saved.Version, saved.Decoder
	}
	if at.Topic == bus.PlaybackPackets {
		l.outTopic = bus.PlaybackParameters
	}
	return l, nil
}

func (l *lane) Process(ctx context.Context, r *bus.Record) error {
	if len(r.Value) == 0 && !control.Is(r) {
		return fmt.Errorf("%w: it holds no packet", stage.ErrBadRecord)
	}
	if l.decoder == nil || r.Header.Database != l.stamped {
		if err := l.use(ctx, r.Header.Database); err != nil {
			return err
		}
	}
	var start time.Time
	if r.Header.Trace.Sampled {
		start = time.Now()
	}
	if !control.Is(r) {
		outcome := l.decoder.DecodeFrom(l.originOf(r), r.Value, r.Header.Received, &l.decoded)
		l.decoded.PacketHash = xxhash.Sum64(r.Value)
		l.tally.add(outcome, len(l.decoded.IDs), r)
		l.tally.noteAll(l.decoder.Incidents(), r)
	} else if err := l.obey(r); err != nil {
		return err
	}
	l.encoded = l.codec.Append(l.encoded[:0], l.dict, &l.decoded)

	out := bus.Record{Key: r.Key, Value: l.encoded, Header: r.Header}
	out.Header.Database = l.version
	out.Header.Trace = l.env.Tracer.Step(r.Header.Trace, name, start)
	err := l.Out.Send(ctx, l.outTopic, l.Spacecraft, &out)
	if !errors.Is(err, bus.ErrTooLarge) {
		return err
	}
	// The packet keeps its place in the stream, with no values.
	l.decoded.Reset()
	l.decoded.Time = r.Header.Received
	out.Value = l.codec.Append(l.encoded[:0], l.dict, &l.decoded)
	if err := l.Out.Send(ctx, l.outTopic, l.Spacecraft, &out); err != nil {
		return err
	}
	return fmt.Errorf("%w: its values do not fit in one record", stage.ErrBadRecord)
}

// originOf reads a key's second part as a stream's name unless it is an APID.
func (l *lane) originOf(r *bus.Record) decode.Origin {
	origin := decode.Origin{Framed: r.Header.Framed, SCID: r.Header.SCID, VC: r.Header.VC, RealTime: l.Topic != bus.PlaybackPackets}
	_, rest, _ := bytes.Cut(r.Key, []byte("/"))
	if len(bytes.TrimLeft(rest, "0123456789")) > 0 {
		if l.stream != string(rest) {
			l.stream = string(rest)
		}
		origin.Stream = l.stream
	}
	return origin
}

// use changes to a database version, and carries the contexts over.
func (l *lane) use(ctx context.Context, version string) error {
	db, err := l.env.Registry.Database(ctx, version)
	if err != nil {
		return err
	}
	contexts, err := l.decoderState()
	if err != nil {
		return err
	}
	decoder := db.Plan.NewDecoder()
	if len(contexts) > 0 {
		if err := decoder.UnmarshalBinary(contexts); err != nil {
			return err
		}
		if db.Name != l.version {
			decoder.NoteNewDatabase()
		}
	}
	l.stamped, l.version, l.dict, l.decoder, l.contexts = version, db.Name, db.Dictionary, decoder, nil
	return nil
}

func (l *lane) State() ([]byte, error) {
	contexts, err := l.decoderState()
	if err != nil {
		return nil, err
	}
	return json.Marshal(savedLane{Format: stateFormat, Version: l.version, Decoder: contexts})
}

func (l *lane) decoderState() ([]byte, error) {
	if l.decoder == nil {
		return l.contexts, nil
	}
	return l.decoder.MarshalBinary()
}

func (l *lane) Close() {}
