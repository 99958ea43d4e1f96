package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// contactBook keeps each contact on disk until Kafka has the event of its end,
// which it sends only after the contact's own records.
type contactBook struct {
	service *ingest
	dir     string

	mu    sync.Mutex
	ended []endedContact
}

type endedContact struct {
	*api.Contact
	craft *spacecraft
	marks [playback + 1]uint64
}

func contactDetails(c *api.Contact) map[string]string {
	text, _ := json.Marshal(c) // it has nothing that can fail
	return map[string]string{"link": c.Link, "id": c.ID, "contact": string(text)}
}

// openContactBook ends the contacts that were open at a kill.
func (s *ingest) openContactBook() *contactBook {
	b := &contactBook{service: s, dir: filepath.Join(s.config.Dir, "contacts")}
	for _, craft := range s.crafts {
		names, _ := fs.Glob(os.DirFS(b.dir), craft.Name+"/*.json")
		for _, name := range names {
			c := &api.Contact{}
			text, err := os.ReadFile(filepath.Join(b.dir, name))
			if err = errors.Join(err, json.Unmarshal(text, c)); err != nil || c.Format != contactFormat {
				s.env.Log.Warn("a contact cannot be read, so its products must be asked for", "file", filepath.Join(b.dir, name), "error", err)
				continue
			}
			if c.EndedBy == "" {
				// Records may have come after the last save.
				c.End, c.EndedBy, c.Streams = min(tai.Now(), c.End.Add(craft.contactSettings(c.Link).Silence)), "kill", nil
			}
			b.keep(craft, c)
		}
	}
	return b
}

func (c *spacecraft) contactSettings(link string) config.Contact {
	for _, l := range c.Links {
		if l.Name == link {
			return l.Contact.WithDefaults()
		}
	}
	return config.Contact{}.WithDefaults()
}

func (b *contactBook) path(c *api.Contact) string {
	return filepath.Join(b.dir, c.Spacecraft, c.ID+".json")
}

// keep saves a contact, and queues its announcement if it has ended.
func (b *contactBook) keep(craft *spacecraft, c *api.Contact) {
	if err := b.save(c); err != nil {
		craft.outboxes[0].events.raise(spoolFailing, func() string { return fmt.Sprintf("contact %s cannot be saved to disk: %v", c.ID, err) })
	}
	if c.EndedBy == "" {
		return
	}
	ended := endedContact{Contact: c, craft: craft}
	for r, outbox := range craft.outboxes {
		ended.marks[r] = outbox.mark()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ended = append(b.ended, ended)
}

func (b *contactBook) save(c *api.Contact) error {
	path := b.path(c)
	text, err := json.Marshal(c)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o750)
	}
	if err == nil {
		err = os.WriteFile(path+".partial", text, 0o600)
	}
	if err != nil {
		return err
	}
	return os.Rename(path+".partial", path)
}

// run announces ends until ctx ends, or until finish is closed.
func (b *contactBook) run(ctx context.Context, finish <-chan struct{}) {
	for finishing := false; !finishing; b.announceDue(ctx) {
		select {
		case <-finish:
			finishing = true
		case <-time.After(tick):
		}
	}
}

func (b *contactBook) announceDue(ctx context.Context) {
	b.mu.Lock()
	waiting := b.ended
	b.ended = nil
	b.mu.Unlock()
	for _, c := range waiting {
		if c.craft.outboxes[0].passed(c.marks[0]) && c.craft.outboxes[playback].passed(c.marks[playback]) && b.announce(ctx, c.Contact) == nil {
			_ = os.Remove(b.path(c.Contact)) // if it stays, the archive drops the repeat
			continue
		}
		b.mu.Lock()
		b.ended = append(b.ended, c)
		b.mu.Unlock()
	}
}

func (b *contactBook) announce(ctx context.Context, c *api.Contact) error {
	message := fmt.Sprintf("link %s: contact %s has ended (%s), with %d frames and %d packets", c.Link, c.ID, c.EndedBy, c.Frames, c.Packets)
	if len(c.Losses) > 0 {
		message += "; lost: " + c.Losses.String()
	}
	producer := b.service.newProducer()
	defer producer.Close()
	err := producer.Event(ctx, &pb.Event{Spacecraft: c.Spacecraft, Source: "frontend-ingest", Kind: api.ContactEnded, Message: message, Details: contactDetails(c)})
	if err == nil {
		err = producer.Flush(ctx)
	}
	if err == nil {
		b.service.env.Log.Info(message, "event", api.ContactEnded, "spacecraft", c.Spacecraft, "link", c.Link)
	}
	return err
}

// mark returns a place in the outbox, behind all that it now holds.
func (o *outbox) mark() uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	// The next flight takes all that is left, and the one after starts once Kafka has that.
	return o.flights + 2
}

// passed reports whether Kafka has all that came before a mark.
func (o *outbox) passed(mark uint64) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.flights >= mark || o.spool.Size() == 0 && len(o.flight.data)+len(o.pending.data) == 0
}
