package replay

import (
	"context"
	"errors"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// batchBytes bounds what a replay holds in memory.
const batchBytes = 2 << 20

// Source says what a replay plays.
type Source struct {
	Store      *store.Store
	Spacecraft string
	From, To   tai.Time
	// Select picks the fields in each of a view's database versions.
	Select func(context.Context, *store.View) (map[string][]record.Selection, error)
}

// timed is the samples that one packet has at one time, as a Parameters message.
type timed struct {
	at       tai.Time
	database string
	value    []byte
}

// reader takes a new view for each batch, since a slow replay outlives the files that it began with.
type reader struct {
	Source
	// taken counts the records at the time From that have been read.
	taken int
	ids   map[string]map[string]uint32 // by version and name
	codec record.Codec
}

var errFull = errors.New("the batch is full")

func (r *reader) next(ctx context.Context) (batch []timed, more bool, err error) {
	ctx, release := context.WithCancel(ctx)
	defer release()
	view, err := r.Store.View(ctx, store.Values, r.Spacecraft)
	if err != nil {
		return nil, false, err
	}
	selections, err := r.Select(ctx, view)
	if err != nil {
		return nil, false, err
	}
	dicts, err := view.Dictionaries(ctx)
	if err != nil {
		return nil, false, err
	}
	var values record.Values
	var packet bus.ID
	var database string
	size, skip := 0, r.taken
	finish := func() {
		switch {
		case len(values.IDs) == 0:
		case values.Time == r.From && skip > 0:
			skip--
		default:
			if values.Time != r.From {
				r.From, r.taken, skip = values.Time, 0, 0
			}
			value := r.codec.Append(nil, dicts[database], &values)
			batch, size, r.taken = append(batch, timed{values.Time, database, value}), size+cap(value)+64, r.taken+1
		}
	}
	err = view.Samples(ctx, selections, r.From, r.To, func(s *store.Sample) error {
		if s.Packet != packet || s.Time != values.Time {
			if finish(); size >= batchBytes {
				return errFull
			}
			values.Reset()
			packet, database, values.Time, values.Container = s.Packet, s.Database, s.Time, s.Container
		}
		values.Append(r.idsOf(database, dicts[database])[s.Field.Name], word(&values, s.Raw), word(&values, s.Value), s.Status)
		values.Indexes = append(values.Indexes, s.Indexes...)
		return nil
	})
	if errors.Is(err, errFull) {
		return batch, true, nil
	}
	finish()
	return batch, false, err
}

func word(v *record.Values, s record.Scalar) uint64 {
	if s.Kind == record.String || s.Kind == record.Binary {
		return v.AddBlob(s.Bytes)
	}
	return s.Word
}

func (r *reader) idsOf(version string, dict *record.Dictionary) map[string]uint32 {
	ids := r.ids[version]
	if ids == nil {
		ids = make(map[string]uint32, len(dict.Fields))
		for id := range dict.Fields {
			ids[dict.Fields[id].Name] = uint32(id)
		}
		r.ids[version] = ids
	}
	return ids
}
