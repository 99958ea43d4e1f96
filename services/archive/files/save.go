package files

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// save stores what has changed, bytes before the entry that names them.
func (b *inbox) save(ctx context.Context) error {
	for i, t := range b.transfers {
		if i < len(b.transfers)-b.window() {
			t.close()
		}
		if t.dirty {
			if err := b.store(ctx, t); err != nil {
				return err
			}
		}
	}
	for b.saved = b.taken; len(b.transfers) > b.window(); {
		if id := b.transfers[0].Protocol.Header.Transaction; b.current[id] == b.transfers[0] {
			delete(b.current, id)
		}
		b.transfers = slices.Delete(b.transfers, 0, 1)
	}
	return nil
}

// release frees the memory of the saved transfers that are over, and that no PDU has come for since the last call.
func (b *inbox) release() {
	for _, t := range b.transfers {
		if !t.Open && !t.touched && !t.dirty && !b.owesReplies(t) {
			t.in = nil
		}
		t.touched = false
	}
}

func (b *inbox) store(ctx context.Context, t *transfer) error {
	before, obsolete := t.State, 0
	if t.in != nil {
		t.describe()
	} else if t.State == api.FileReceiving {
		t.State, t.Problem = api.FilePartial, t.lacks()
	}
	switch {
	case t.State == api.FileComplete && before != t.State:
		var data []byte
		if whole := t.in.Data(cfdp.Range{End: t.Size}); len(whole) > 0 {
			data = whole[0].Data
		}
		if err := b.shelf.put(ctx, b.shelf.fileName(t.entry), data); err != nil {
			return err
		}
		t.SHA256, obsolete, t.Parts = digest(data), t.Parts, 0
	case len(t.fresh) > 0:
		if err := b.shelf.put(ctx, b.shelf.partName(t.ID, t.Parts), t.fresh); err != nil {
			return err
		}
		t.Parts++
	}
	t.Covered, t.Stored = b.saved, int64(tai.Now())
	if err := b.shelf.commit(ctx, t.entry); err != nil {
		return err
	}
	if t.fresh, t.dirty = nil, false; t.State != before {
		b.events = append(b.events, t.event())
	}
	for part := range obsolete {
		if err := b.shelf.store.Delete(ctx, b.shelf.partName(t.ID, part)); err != nil {
			return err
		}
	}
	return nil
}
