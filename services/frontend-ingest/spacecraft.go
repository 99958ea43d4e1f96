package ingest

import (
	"path/filepath"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/spool"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// spacecraft is one spacecraft's links, and its own queues to Kafka. Live and
// playback data queue apart, so that a recorder dump holds nothing up.
type spacecraft struct {
	config.Spacecraft
	service  *ingest
	sources  []*source // uploads last
	uploads  *source
	outboxes [playback + 1]*outbox

	lanes [packet.IdleAPID]uint8
	rules [packet.IdleAPID]*config.SequenceRule
}

func (s *ingest) newSpacecraft(settings config.Spacecraft) *spacecraft {
	c := &spacecraft{Spacecraft: settings, service: s}
	for apid := range c.lanes {
		c.lanes[apid] = uint8(c.Lane(apid))
	}
	for i, rule := range c.Sequence {
		c.rules[rule.APID] = &c.Sequence[i]
	}
	for _, link := range c.Links {
		c.sources = append(c.sources, c.newSource(link))
	}
	c.uploads = c.newSource(config.Link{Name: config.UploadLink})
	c.sources = append(c.sources, c.uploads)
	return c
}

func (c *spacecraft) openOutboxes() error {
	for r, name := range []string{"live", "playback"} {
		disk, err := spool.Open(filepath.Join(c.service.spoolDir(), c.Name, name), c.service.config.SpoolLimit)
		if err != nil {
			return err
		}
		c.outboxes[r] = &outbox{name: name, craft: c, spool: disk, events: c.newReporter("queue", name), wake: make(chan struct{}, 1)}
	}
	return nil
}

func (c *spacecraft) tend(final bool) {
	for _, source := range c.sources {
		source.tend(final)
	}
	for _, outbox := range c.outboxes {
		outbox.tend()
	}
}
