package files

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// remembered is how many ended transfers are known again by their PDUs.
const remembered = 128

// transfer is an entry that PDUs may still come for.
type transfer struct {
	*entry
	// in is nil until a PDU or a timer needs it.
	in *cfdp.Incoming
	// fresh has the File Data PDUs that are not yet stored.
	fresh []byte
	// quiet is the time in contact since the last news.
	quiet                   time.Duration
	dirty, touched, stalled bool
}

// arrival is a PDU and where it came from.
type arrival struct {
	cfdp.PDU
	at     tai.Time
	offset int64
	live   bool
}

// inbox sorts one spacecraft's PDUs into files. After an error it must be opened again.
type inbox struct {
	shelf    shelf
	settings *config.FileDownlink
	options  cfdp.ReceiveOptions
	// transfers are in the order in which they began, and current has the newest of each transaction id.
	transfers []*transfer
	current   map[cfdp.Transaction]*transfer
	clock     filelink.Clock
	// began is in the newest id.
	began tai.Time
	// taken is how far PDUs have been received, and saved how far they are stored.
	taken, saved position
	// events and replies are for the caller to take, after save.
	events  []*pb.Event
	replies []cfdp.PDU
}

const idLayout = "20060102T150405.000000"

func openInbox(ctx context.Context, s shelf, settings *config.FileDownlink, maxPDU int) (*inbox, error) {
	b := &inbox{shelf: s, settings: settings, current: map[cfdp.Transaction]*transfer{}, options: cfdp.ReceiveOptions{
		Timing: settings.Timing(), MaxSize: uint64(settings.MaxSize), MaxPDU: maxPDU, Checksums: settings.Checksums(),
	}}
	ids, newest, err := s.index(ctx)
	if err != nil {
		return nil, err
	}
	var stored int64
	for _, id := range ids[max(0, len(ids)-b.window()):] {
		e, err := s.read(ctx, newest[id])
		if err != nil {
			return nil, err
		}
		if e.Stored > stored {
			stored, b.taken, b.saved = e.Stored, e.Covered, e.Covered
		}
		t := &transfer{entry: e, stalled: e.State == api.FilePartial}
		b.transfers, b.current[e.Protocol.Header.Transaction], b.began = append(b.transfers, t), t, e.Began
	}
	return b, nil
}

// window is how many of the newest transfers are followed. An older one is closed.
func (b *inbox) window() int { return remembered + b.settings.MaxOpen }

func (b *inbox) load(ctx context.Context, t *transfer) (err error) {
	if t.touched = true; t.in == nil {
		t.in, err = b.shelf.open(ctx, t.entry, b.options)
	}
	return err
}

// receive takes a PDU that goes toward the receiver.
func (b *inbox) receive(ctx context.Context, a arrival) error {
	if a.offset < b.saved.Next && int64(a.at) <= b.saved.Heard {
		return nil
	}
	b.taken = position{a.offset + 1, max(b.taken.Heard, int64(a.at))}
	t := b.current[a.Transaction]
	if t != nil && a.offset <= t.Offset && int64(a.at) <= t.Heard {
		return nil // it was stored before a restart
	}
	if t != nil && (a.at.Sub(t.Updated) > b.settings.KeepOpen || !t.Open && !t.Protocol.Ended) {
		t = nil
	}
	if t != nil {
		// Someone may have taken a file away. That must not stop the next.
		if err := b.load(ctx, t); errors.Is(err, fs.ErrNotExist) || errors.Is(err, errDamaged) {
			b.abandon(t, err)
			t = nil
		} else if err != nil {
			return err
		}
	}
	_, isMetadata := a.Body.(cfdp.Metadata)
	switch a.Body.(type) {
	case cfdp.Metadata, cfdp.FileData, cfdp.EOF:
		retried := t != nil && isMetadata && t.in.State().Condition != cfdp.NoError && t.in.State().Metadata != nil
		if t == nil || retried || !t.in.Agrees(a.PDU) {
			old := t
			if t = b.begin(a); old != nil && old.Echoing && !isMetadata {
				t.inherit(old)
			}
		}
	}
	if t == nil {
		return nil
	}
	t.Offset, t.Heard, t.Live, t.dirty = a.offset, max(t.Heard, int64(a.at)), t.Live || a.live, true
	if t.take(a.PDU) {
		t.Updated, t.quiet, t.stalled = max(t.Updated, a.at), 0, false
	}
	if a.live {
		b.replies = append(b.replies, t.in.Replies(0)...)
	}
	return nil
}

func (b *inbox) abandon(t *transfer, cause error) {
	t.in, t.Open = nil, false
	delete(b.current, t.Protocol.Header.Transaction)
	b.events = append(b.events, &pb.Event{
		Kind: "file.unreadable", Severity: pb.Severity_SEVERITY_ERROR, Details: map[string]string{"id": t.ID},
		Message: fmt.Sprintf("file %s (%s) cannot be read from the archive: %v", t.Name, t.ID, cause),
	})
}

func (b *inbox) begin(a arrival) *transfer {
	if old := b.current[a.Transaction]; old != nil {
		old.close()
	}
	open := slices.DeleteFunc(slices.Clone(b.transfers), func(t *transfer) bool { return !t.Open || t.in != nil && t.in.State().Ended })
	if len(open) >= b.settings.MaxOpen {
		slices.MinFunc(open, func(x, y *transfer) int { return int(x.Updated.Sub(y.Updated)) }).close()
	}
	// Ids never repeat, and sort in the order in which transfers began.
	b.began = max(a.at, b.began.Add(time.Microsecond))
	when := b.began.UTC().Format(idLayout)
	t := &transfer{touched: true, in: cfdp.NewIncoming(cfdp.IncomingState{Header: a.Header}, nil, b.options), entry: &entry{}}
	t.Transaction, t.Class, t.Open, t.Began, t.Updated = fmt.Sprintf("%d-%d", a.Source, a.Sequence), 1, true, b.began, a.at
	t.ID, t.Protocol = when[:15]+"-"+when[16:]+"-"+t.Transaction, t.in.State()
	if a.Acknowledged {
		t.Class = 2
	}
	b.transfers, b.current[a.Transaction] = append(b.transfers, t), t
	return t
}

func (t *transfer) close() {
	if t.Open {
		t.Open, t.dirty = false, true
	}
}

func (t *transfer) take(p cfdp.PDU) (news bool) {
	news = t.in.Receive(p)
	switch body := p.Body.(type) {
	case cfdp.Metadata:
		// One that follows data may as well be the start of another file.
		t.Echo, t.Echoing = nil, !news || t.in.State().EOF != nil || len(t.in.Data(cfdp.Range{End: t.in.Size()})) > 0
	case cfdp.FileData:
		const maxEcho = 1024
		r := cfdp.Range{Start: body.Offset, End: body.Offset + uint64(len(body.Data))}
		if news && len(t.in.Data(r)) > 0 {
			t.fresh, _ = p.Append(t.fresh) // what was parsed can be written
		}
		if last := len(t.Echo) - 1; last >= 0 && t.Echo[last].End == r.Start {
			t.Echo[last].End = r.End
		} else if t.Echoing && last < maxEcho {
			t.Echo = append(t.Echo, r)
		}
	case cfdp.EOF:
		t.Echo, t.Echoing = nil, false
	}
	return news
}

// inherit takes the PDUs that looked like repeats of another file.
func (t *transfer) inherit(old *transfer) {
	const step = 32 << 10 // fits a PDU
	header := t.Protocol.Header
	t.take(cfdp.PDU{Header: header, Body: *old.in.State().Metadata})
	for _, r := range old.Echo {
		for at := r.Start; at < r.End; at += step {
			for _, segment := range old.in.Data(cfdp.Range{Start: at, End: min(at+step, r.End)}) {
				t.take(cfdp.PDU{Header: header, Body: segment})
			}
		}
	}
}

// tick runs the timers, on a sign that the spacecraft is in contact.
func (b *inbox) tick(ctx context.Context, at tai.Time) error {
	passed, began := b.clock.Advance(at)
	for _, t := range b.transfers {
		if at.Sub(t.Updated) > b.settings.KeepOpen {
			t.close()
			continue
		}
		if t.quiet += passed; t.Open && !t.stalled && t.quiet > b.settings.Timer*time.Duration(b.settings.Attempts) {
			t.stalled, t.dirty = true, true
		}
		if !b.owesReplies(t) {
			continue
		}
		if err := b.load(ctx, t); errors.Is(err, fs.ErrNotExist) || errors.Is(err, errDamaged) {
			b.abandon(t, err)
			continue
		} else if err != nil {
			return err
		}
		if began {
			t.in.Resume()
		}
		b.replies = append(b.replies, t.in.Replies(passed)...)
		t.dirty = t.dirty || t.in.State().Closed
	}
	return nil
}

func (b *inbox) owesReplies(t *transfer) bool {
	s := t.Protocol
	if t.in != nil {
		s = t.in.State()
	}
	return t.Live && s.Header.Acknowledged && !s.Closed && (t.Open || s.Ended) && b.current[s.Header.Transaction] == t
}
