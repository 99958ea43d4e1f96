package products

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	firstRetry     = time.Second
	lastRetry      = 5 * time.Minute
	reportPatience = 5 * time.Second
)

// partition notes the contacts in one partition of the events, and makes the
// products of its spacecraft. A contact is noted as due before its event's
// offset is saved, and stays so until its files are made and queued.
type partition struct {
	*Maker
	number  int
	wake    chan struct{}
	stop    context.CancelFunc
	working sync.WaitGroup
}

func (m *Maker) openPartition(ctx context.Context, number int, _ []byte) (bus.Handler, error) {
	p := &partition{Maker: m, number: number, wake: make(chan struct{}, 1)}
	ctx, p.stop = context.WithCancel(context.WithoutCancel(ctx))
	p.working.Go(func() { p.work(ctx) })
	return p, nil
}

func (p *partition) Handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		event := &pb.Event{}
		if event.UnmarshalVT(records[i].Value) != nil || event.GetKind() != api.ContactStarted && event.GetKind() != api.ContactEnded {
			continue
		}
		var c api.Contact
		err := json.Unmarshal([]byte(event.GetDetails()["contact"]), &c)
		if err != nil || c.Format != format || !plainName.MatchString(c.ID) || !plainName.MatchString(c.Spacecraft) {
			p.env.Log.Warn("the event of a contact cannot be read", "offset", records[i].Offset, "error", err)
		} else if err := p.note(ctx, &c, event.GetKind() == api.ContactEnded); err != nil {
			return err
		}
	}
	return nil
}

func (p *partition) note(ctx context.Context, c *api.Contact, ended bool) error {
	if !ended {
		return p.shelf.put(ctx, recordName(c.Spacecraft, startedFolder, c.ID), c)
	}
	err := p.shelf.put(ctx, recordName(c.Spacecraft, endedFolder, c.ID), c)
	if err == nil {
		err = p.shelf.Delete(ctx, recordName(c.Spacecraft, startedFolder, c.ID))
	}
	if err != nil || !p.settings(c.Spacecraft).Products.OnContact {
		return err
	}
	err = p.shelf.put(ctx, recordName(c.Spacecraft, dueFolder, c.ID), c)
	select {
	case p.wake <- struct{}{}:
	default:
	}
	return err
}

func (p *partition) Checkpoint(context.Context) ([]byte, error) { return nil, nil }

func (p *partition) Close() {
	p.stop()
	p.working.Wait()
}

func (p *partition) work(ctx context.Context) {
	for delay := firstRetry; ctx.Err() == nil; {
		var retry <-chan time.Time
		if err := p.finishDue(ctx); err == nil {
			delay = firstRetry
		} else if ctx.Err() == nil {
			p.env.Log.Error("products cannot be made", "error", err, "retry", delay)
			retry, delay = time.After(delay), min(2*delay, lastRetry)
		}
		select {
		case <-ctx.Done():
		case <-p.wake:
		case <-retry:
		}
	}
}

// finishDue goes on after a contact that fails, so that it holds up no other.
func (p *partition) finishDue(ctx context.Context) (failures error) {
	for _, craft := range p.Mission.Spacecraft {
		if number, err := p.env.Bus.Partition(ctx, bus.Events, craft.Name, 0); err != nil || number != p.number {
			failures = errors.Join(failures, err)
			continue
		}
		due, err := readAll[api.Contact](ctx, p.shelf, craft.Name, dueFolder)
		failures = errors.Join(failures, err)
		for i := range due {
			if err := p.finish(ctx, &due[i]); err != nil && ctx.Err() == nil {
				failures = errors.Join(failures, err)
				p.report(ctx, &pb.Event{
					Spacecraft: craft.Name, Kind: "products.failing", Severity: pb.Severity_SEVERITY_ERROR, Details: map[string]string{"set": due[i].ID},
					Message: fmt.Sprintf("the products of contact %s cannot be made, and will be tried again: %v", due[i].ID, err),
				})
			}
		}
	}
	return failures
}

// finish can be cut short at any step and done again.
func (m *Maker) finish(ctx context.Context, c *api.Contact) error {
	set, err := read[api.ProductSet](ctx, m.shelf, recordName(c.Spacecraft, setsFolder, c.ID))
	if errors.Is(err, fs.ErrNotExist) {
		if err = m.awaitRecords(ctx, c); err == nil {
			set, err = m.make(ctx, api.ProductSet{ID: c.ID, Spacecraft: c.Spacecraft, Link: c.Link, From: c.Start, To: c.End, Contact: c.ID, Deliver: true}, c)
		}
	}
	if err == nil {
		err = m.handOn(ctx, &set)
	}
	if err != nil {
		return err
	}
	return m.shelf.Delete(ctx, recordName(c.Spacecraft, dueFolder, c.ID))
}
